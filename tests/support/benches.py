"""Real drivers on emulated devices, with a test in the navigator's place."""

import time
from contextlib import contextmanager
from functools import cache

from gazeway.devices.clock import host_time
from gazeway.devices.rig import Rig
from gazeway.geometry import Pose, Twist
from gazeway.perception.readings import TakeOver
from gazeway.profile.chair import CYCLE, Chair, load_chair
from gazeway.simulation.emulators.emulated_chair import EmulatedChair
from gazeway.world.loading import load_map
from testbed.emulation import EXAMPLES

HALL, STILL = Pose(3.0, 4.95, 0.0), Twist()


@cache
def flat():
    return load_map("flat")


def example(name, drive=(), laser=()):
    profile = load_chair(EXAMPLES / f"{name}.toml").model_dump(exclude_unset=True)
    profile["drive"].update(drive)
    profile["lasers"][0].update(laser)
    return Chair.model_validate(profile)


def bench_of(chair):
    return EmulatedChair(flat(), chair, HALL)


class Wired:
    def __init__(self, bench, rig):
        self.bench, self.rig, self.heard = bench, rig, []
        self._sent_at = self._emulated_until = 0.0

    def run(self, until, command=STILL, seconds=30):
        """After a late cycle, of ours or the emulator's, a zero must come first. Unless a hand took over, some do."""
        began, zeros = host_time(), 0
        while not until():
            now = host_time()
            assert now < began + seconds, [device.problem for device in self.rig.devices]
            self.heard += self.rig.read(now)
            pause = max(now - self._sent_at, self.bench.simulator.now - self._emulated_until)
            is_late = pause > 2 * CYCLE or any(device.problem for device in self.rig.devices)
            zeros = 3 if is_late and not self.all(TakeOver) else zeros - 1
            self.rig.send(STILL if zeros > 0 else command, now)
            self._sent_at, self._emulated_until = now, self.bench.simulator.now
            time.sleep(CYCLE)

    def run_for(self, seconds, command=STILL):
        end = self.bench.simulator.now + seconds
        self.run(lambda: self.bench.simulator.now > end, command)

    def connect(self):
        self.run(lambda: not any(device.problem for device in self.rig.devices))
        self.run_for(0.6)

    def all(self, kind):
        return [reading for reading in self.heard if isinstance(reading, kind)]


@contextmanager
def wired(chair):
    with bench_of(chair) as bench, Rig(bench.chair) as rig:
        both = Wired(bench, rig)
        both.connect()
        yield both
