"""Lab Streaming Layer: a gaze stream, or a BCI's markers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gazeway.errors import GazewayError
from gazeway_server.bridges.relay import Gaze, MisconfiguredError, on_screen

_THIS_MACHINE_ONLY = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[log]
level = -3
"""
_STALE_GAZE = 0.25  # s; older samples are dropped
_STALE_MARKER = 2.0  # s; older markers are dropped
_LEAST_CONFIDENCE = 0.6  # from 0 to 1; a sample below it counts as a lost eye
_X_LABELS = ("x", "gaze_x", "norm_pos_x", "bpogx")
_Y_LABELS = ("y", "gaze_y", "norm_pos_y", "bpogy")
_VALID_LABELS = ("confidence", "valid", "validity", "bpogv")


@dataclass(frozen=True)
class GazeLayout:
    x: str | None = None  # a channel's label, or its number from 1
    y: str | None = None
    pixels: tuple[float, float] = (1.0, 1.0)
    y_is_up: bool | None = None


def set_scope(whole_network: bool) -> None:
    """By default, LSL searches the whole network for streams. Call this before any other use of it."""
    try:
        import pylsl
    except (ImportError, RuntimeError) as error:
        raise MisconfiguredError(
            "this bridge needs pylsl and its liblsl: install Gazeway with the extra [lsl]"
        ) from error
    if not whole_network:
        pylsl.util.set_config_content(_THIS_MACHINE_ONLY)


def read_gaze(name: str | None, layout: GazeLayout) -> Iterator[list[Gaze]]:
    with _inlet("Gaze", name) as inlet:
        info = inlet.info(5.0)
        labels = [(label or "").lower() for label in info.get_channel_labels() or [""] * info.channel_count()]
        x, y = _channel(labels, layout.x, _X_LABELS, "--x"), _channel(labels, layout.y, _Y_LABELS, "--y")
        valid = next((labels.index(label) for label in _VALID_LABELS if label in labels), None)
        y_is_up = labels[y] == "norm_pos_y" if layout.y_is_up is None else layout.y_is_up

        def gaze(sample: list[float]) -> Gaze:
            across, down = sample[x] / layout.pixels[0], sample[y] / layout.pixels[1]
            is_valid = valid is None or sample[valid] >= _LEAST_CONFIDENCE
            return on_screen(across, 1 - down if y_is_up else down) if is_valid else None

        for samples in _fresh(inlet, _STALE_GAZE, wait=0.02):
            yield [gaze(sample) for sample in samples]


def read_markers(name: str | None) -> Iterator[list[str]]:
    """Yields several times a second, markers or none, for as long as the stream is there."""
    with _inlet("Markers", name) as inlet:
        for samples in _fresh(inlet, _STALE_MARKER, wait=0.05):
            yield [str(sample[0]) for sample in samples]


@contextmanager
def _inlet(kind: str, name: str | None) -> Iterator[Any]:
    import pylsl

    found = [
        info
        for info in pylsl.resolve_streams(1.0)
        if (info.name() == name if name else info.type().lower() == kind.lower())
    ]
    names = sorted({info.name() for info in found})
    if len(names) > 1:
        raise MisconfiguredError(f"several LSL streams are of the type {kind}; give --name one of: {', '.join(names)}")
    if not found:
        raise GazewayError(
            f"there is no LSL stream named {name}" if name else f"there is no LSL stream of the type {kind}"
        )
    if kind == "Gaze" and found[0].channel_format() == pylsl.cf_string:
        raise MisconfiguredError(f"the LSL stream {names[0]} holds text, not gaze")
    inlet = pylsl.StreamInlet(found[0], max_buflen=5, recover=False)
    try:
        inlet.open_stream(5.0)
        yield inlet
    except (pylsl.util.LostError, pylsl.util.TimeoutError) as error:
        raise GazewayError(f"the LSL stream {names[0]} has gone") from error
    finally:
        inlet.close_stream()


def _fresh(inlet: Any, seconds: float, wait: float) -> Iterator[list[list[Any]]]:
    import pylsl

    while True:
        correction = inlet.time_correction(5.0)
        samples, stamps = inlet.pull_chunk(wait)
        oldest = pylsl.local_clock() - seconds - correction
        yield [sample for sample, stamp in zip(samples, stamps, strict=True) if stamp > oldest]


def _channel(labels: list[str], chosen: str | None, usual: Sequence[str], option: str) -> int:
    if chosen and chosen.isdecimal() and 1 <= int(chosen) <= len(labels):
        return int(chosen) - 1
    for label in [chosen.lower()] if chosen else usual:
        if label in labels:
            return labels.index(label)
    listed = ", ".join(label or str(number) for number, label in enumerate(labels, 1))
    raise MisconfiguredError(f"which channel holds the gaze? Give {option} one of: {listed}")
