"""A whole chair's devices, emulated in real time in one simulated world."""

import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import can
import numpy as np
import tomli_w

from gazeway.devices.whill_frames import TREAD
from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.profile.sensors import Laser
from gazeway.simulation.emulators.board import BoardEmulator
from gazeway.simulation.emulators.can_adapters import BusTap, CanEmulator, SlcanAdapter
from gazeway.simulation.emulators.chassis import Chassis
from gazeway.simulation.emulators.cia402 import Cia402Emulator
from gazeway.simulation.emulators.hokuyo import HokuyoEmulator
from gazeway.simulation.emulators.laser_source import LaserSource
from gazeway.simulation.emulators.spinners import Ld06Emulator, RplidarEmulator
from gazeway.simulation.emulators.switch import SwitchEmulator
from gazeway.simulation.emulators.whill import WhillEmulator
from gazeway.simulation.emulators.wires import Emulator, PtyWire, SocketWire, Wire
from gazeway.simulation.motors import SimulatedMotors
from gazeway.simulation.simulator import Simulator
from gazeway.world.floor_plan import FloorPlan

TICK = 0.02
_SPINNERS: dict[str, Callable[[LaserSource], Emulator]] = {"rplidar": RplidarEmulator, "ld06": Ld06Emulator}


class EmulatedChair:
    """It opens none of the profile's ports: `chair` is the same profile with the emulators' ports in their place.

    Only a bus of python-can's `virtual` kind is kept, for drivers in the same process.
    """

    def __init__(self, plan: FloorPlan, chair: Chair, start: Pose, seed: int = 0) -> None:
        drive = chair.drive.model_copy(update={"track_width": TREAD}) if chair.drive.port else chair.drive
        body = chair.model_copy(update={"lasers": (), "wifi": None, "drive": drive})
        self.simulator = Simulator(plan, body, start, seed=seed, tick=TICK)
        self.chassis, self.least_gap = Chassis(drive, self.simulator), self.simulator.world.gap()
        self.wires: dict[str, Wire | BusTap] = {}
        self.lock = threading.Lock()  # to be held by whoever changes the world or a wire
        self._random, self._cleanup = np.random.default_rng([seed, 1]), ExitStack()
        self.folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="gazeway-")))
        self._stopping, self._thread = threading.Event(), threading.Thread(target=self._run, daemon=True)

        profile = chair.model_dump(exclude_unset=True)
        profile.pop("wifi", None)  # which has no emulator
        profile["drive"] |= self._add_drive()
        for laser, entry in zip(chair.lasers, profile["lasers"], strict=True):
            entry["port"] = self._add_laser(laser, LaserSource(laser, chair.outline, self.simulator, self._random))
        self.chair = Chair.model_validate(profile)

    def save_profile(self) -> Path:
        path = self.folder / "chair.toml"
        path.write_text(tomli_w.dumps(self.chair.model_dump(exclude_unset=True)), encoding="utf-8")
        return path

    def __enter__(self) -> Self:
        self._step()  # which loads the kernels
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        for wire in self.wires.values():
            wire.unplug()
        self._cleanup.close()

    def _add_drive(self) -> dict[str, Any]:
        drive, wheels, ports = self.chassis.profile, self.simulator.wheels, dict[str, Any]()
        if drive.kind.startswith("whill"):
            ports["port"] = self._add("drive", WhillEmulator(self.chassis))
        else:
            assert drive.bus and drive.kind in ("canopen", "can-board"), f"a {drive.kind} drive has no emulator"
            motors = wheels if isinstance(wheels, SimulatedMotors) else None
            nodes: CanEmulator = (
                Cia402Emulator(self.chassis) if drive.kind == "canopen" else BoardEmulator(self.chassis, motors)
            )
            if drive.bus.interface == "virtual":
                bus = can.Bus(drive.bus.channel, "virtual", ignore_config=True)
                self.wires["drive"] = BusTap(nodes, self._cleanup.enter_context(bus))
            else:
                ports["bus"] = {"interface": "slcan", "channel": self._add("drive", SlcanAdapter(nodes))}
        if drive.take_over:
            port = self._add("take-over switch", SwitchEmulator(self.chassis), "rfc2217")
            ports["take_over"] = {"port": port, "line": drive.take_over.line}
        return ports

    def _add_laser(self, laser: Laser, source: LaserSource) -> str:
        name, is_tcp = f"laser {laser.name}", (laser.port or "").startswith("socket://")
        if laser.kind == "hokuyo":
            emulator = HokuyoEmulator(
                source, "UST-10LX" if is_tcp else "URG-04LX", is_rs232=bool(laser.baud) and not is_tcp
            )
            return self._add(name, emulator, "socket" if is_tcp else None)
        return self._add(name, _SPINNERS[laser.kind](source))

    def _add(self, name: str, emulator: Emulator, scheme: str | None = None) -> str:
        symlink = self.folder / f"tty{len(self.wires)}"
        wire = SocketWire(emulator, self._random, scheme) if scheme else PtyWire(emulator, symlink, self._random)
        self.wires[name] = wire
        wire.plug()
        return wire.port

    def _run(self) -> None:
        began = time.monotonic() - self.simulator.now
        while not self._stopping.wait(max(began + self.simulator.now - time.monotonic(), 0.0)):
            self._step()

    def _step(self) -> None:
        with self.lock:
            self.chassis.sense()
            for wire in self.wires.values():
                wire.step(self.simulator.now)
            self.simulator.advance()
            self.least_gap = min(self.least_gap, self.simulator.world.gap())
