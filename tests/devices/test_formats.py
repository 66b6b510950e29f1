"""The makers' worked examples, and what every decoder does with bytes that are split, merged, damaged or arbitrary."""

import math
from itertools import pairwise
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gazeway.devices import board, cia402, ld06, rplidar, scip, whill_frames
from gazeway.devices.clock import DeviceClock
from gazeway.devices.odometer import Odometer
from gazeway.devices.wifi import parse_iw, parse_nmcli
from gazeway.geometry import Twist
from gazeway.perception.readings import DriveStatus
from gazeway.profile.chair import Chair
from gazeway.profile.drives import CanNode, DriveProfile
from gazeway.simulation.emulators.board import BoardEmulator

LD06_FRAME = bytes.fromhex(
    "542C6808AB7EE000E4DC00E2D900E5D500E3D300E4D000E9CD00E4CA00E2C700E9C500E5C200E5C000E5BE823A1A50"
)
WHILL_FRAME = bytes.fromhex("AF1F01" + "00" * 14 + "57FF970600FA0001F4FE0C0102006E18")
SCIP_REPLY = b"MD0044004601000\n99b\nm2@0?\n0CB1Dh007Y\n\n"
RPLIDAR_SAMPLES = b"".join(bytes([0x3E, 1, step, 0xA0, 0x0F]) for step in range(0, 180, 2))
DECODERS = {
    scip.ReplyDecoder: SCIP_REPLY,
    rplidar.SampleDecoder: RPLIDAR_SAMPLES,
    ld06.FrameDecoder: LD06_FRAME,
    whill_frames.BodyDecoder: WHILL_FRAME,
}


def test_scip_numbers_checksums_and_facts_decode_as_in_the_manual():
    assert [scip.checksum(status) for status in (b"00", b"99", b"02", b"0E")] == [b"P", b"b", b"R", b"e"]
    assert scip.decoded(b"CB", 2).tolist() == [1234]
    scan, facts = scip.ReplyDecoder().feed(SCIP_REPLY + b"PP\n00P\nDMIN:20;4\nARES:1024;\\\n\n")
    assert scip.decoded(scan.lines[0], 4).tolist() == [16_000_000]
    assert scip.decoded(scan.lines[1], 3).tolist() == [1234, 5432, 7]
    assert scip.facts_of(facts) == {"DMIN": "20", "ARES": "1024"}
    assert not scip.ReplyDecoder().feed(SCIP_REPLY.replace(b"1Dh", b"1Di"))


def test_rplidar_requests_and_samples_are_the_manuals_bytes():
    assert rplidar.request(rplidar.SET_PWM, b"\x58\x02").hex() == "a5f00258020d"
    assert rplidar.request(rplidar.HAS_PWM, bytes(4)).hex() == "a5ff04000000005e"
    assert rplidar.descriptor(rplidar.SCAN).hex() == "a55a0500004081"
    assert rplidar.sample_at(bytes.fromhex("3E012DA00F"), 0) == (90.0, 1.0, 15)
    assert rplidar.sample_at(bytes.fromhex("3D41004A13"), 0) == (0.5, 1.2345, 15)


def test_the_ld06_frame_of_the_manual_decodes_to_its_values():
    (frame,) = ld06.FrameDecoder().feed(LD06_FRAME)
    assert (frame.degrees_a_second, frame.stamp, frame.samples[0]) == (2152, 6.714, (324.27, 0.224, 228))
    assert frame.samples[-1][0] == pytest.approx(334.70)


def test_whill_commands_and_data_are_the_protocols_bytes():
    assert whill_frames.velocity_frame(Twist(0.5, 0.5)).hex() == "af07080001c2ff21bd"
    assert whill_frames.HAND_BACK.hex() == "af0503010000a8"
    (body,) = whill_frames.BodyDecoder().feed(WHILL_FRAME)
    assert whill_frames.data_of(body) == (0, 0, 87, -105, 1536, -1536, 500, -500, 1, 2, 0, 110)


def test_a_cia402_drive_is_zeroed_first_and_told_to_watch_the_host():
    settings = cia402.settings_for(CanNode(node=1, position_per_metre=1000, velocity_per_metre_a_second=1000), 1.5)
    assert settings[:2] == [(0x60FF, 0, "i", 0), (0x1016, 1, "I", 0x007F00C8)]
    assert [cia402.state_of(word) for word in (0x0660, 0x0637, 0x0228)] == [0x40, 0x27, 0x08]


def test_wifi_listings_give_each_fresh_access_points_signal():
    listing = (
        "BSS 02:00:00:AA:bb:01(on wlan0) -- associated\n\tsignal: -45.00 dBm\n\tlast seen: 429 ms ago\n\tBSS Load:\n"
        "BSS 02:00:00:aa:bb:02 (on wlan0)\n  signal: -50.00 dBm\n  last seen: 28000 ms ago\n"
    )
    assert parse_iw(listing) == {"02:00:00:aa:bb:01": -45}
    assert parse_nmcli("02\\:00\\:00\\:AA\\:BB\\:01:75:2412 MHz:Home\\: up\n") == {"02:00:00:aa:bb:01": -55}


@pytest.mark.parametrize("decoder", DECODERS)
@given(junk=st.binary(max_size=200), cuts=st.lists(st.integers(0, 400), max_size=8))
def test_a_decoder_finds_its_way_back_after_junk_however_the_bytes_are_cut(decoder, junk, cuts):
    data, decoding = junk + DECODERS[decoder] * 5, decoder()
    edges = [0, *sorted(cuts), None]
    found = [one for start, end in pairwise(edges) for one in decoding.feed(data[start:end])]
    clean = decoder().feed(DECODERS[decoder] * 3)
    assert clean and found[-len(clean) :] == clean


@pytest.mark.parametrize("decoder", DECODERS)
@given(data=st.binary(min_size=1, max_size=64))
def test_no_bytes_make_a_decoder_hoard(decoder, data):
    decoding = decoder()
    most = 20_000 if decoder is scip.ReplyDecoder else 50
    for _ in range(3):
        decoding.feed(data * (1 + most // len(data)))
        assert len(decoding.pending) <= most


@given(st.integers(0x100, 0x220), st.binary(max_size=8), st.text())
def test_any_can_frame_or_listing_is_read_or_ignored(identifier, data, text):
    name, signals = board.decode(identifier, data)
    assert bool(name) == bool(signals)
    assert all(map(math.isfinite, [*signals.values(), *parse_iw(text).values(), *parse_nmcli(text).values()]))


def test_a_clock_that_wraps_keeps_the_spacing_of_its_stamps_however_late_they_come():
    clock, times = DeviceClock(0.201), 0.02 * np.arange(100)
    delays = np.r_[0, np.random.default_rng(0).uniform(0, 0.015, 99)]
    told = [clock.time_of(t % 0.201, 50 + t + delay) for t, delay in zip(times, delays, strict=True)]
    assert told == pytest.approx(50 + times, abs=0.003)


def test_an_odometer_counts_through_a_wrap_and_ignores_a_reset():
    odometer = Odometer(DriveProfile(), 1 << 16, (0.0002, 0.0002))
    for number, count in enumerate([65_450, 65_500, 14, 64, 20_000, 20_050]):
        odometry = odometer.add(0.02 * number, count, count)
    assert odometry.pose == pytest.approx((0.04, 0, 0))


def test_a_board_that_timed_out_ignores_old_commands_until_a_zero_comes():
    def speed_after(*speeds):
        emulator.step(
            [board.encode("Command", Mode=1, Timeout=0.2, LeftSpeed=one, RightSpeed=one) for one in speeds], next(clock)
        )
        return chassis.drive.call_args.args[0].speed

    chassis = Mock(
        joystick=(0, 0), by_joystick=Twist(), metres=(0, 0), sensed=[], profile=Chair().drive, status=DriveStatus(0)
    )
    emulator, clock = BoardEmulator(chassis, None), iter([0, 0.1, 1, 1.1, 1.2])
    assert [
        speed_after(0, 0.5),
        speed_after(),
        speed_after(),
        speed_after(0.5, 0.5),
        speed_after(0, 0.1),
    ] == pytest.approx([0.5, 0.5, 0, 0, 0.1])
