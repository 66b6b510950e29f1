"""`gazeway emulate`."""

import signal
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gazeway.errors import GazewayError
from gazeway_server.cli import options

if TYPE_CHECKING:
    from gazeway.simulation.emulators.emulated_chair import EmulatedChair

_WHILL = {"kind": "whill-cr", "port": "-"}
_SWITCH = {"take_over": {"port": "-"}}
_BUS = {"bus": {"channel": "-"}}
_NODE = {"position_per_metre": 50_000, "velocity_per_metre_a_second": 50_000}
_DRIVES: dict[str, dict[str, Any]] = {
    "whill": _WHILL,
    "whill-cr2": {**_WHILL, "kind": "whill-cr2", **_SWITCH},
    "canopen": {"kind": "canopen", "left": {"node": 1, **_NODE}, "right": {"node": 2, **_NODE}, **_BUS, **_SWITCH},
    "can-board": {"kind": "can-board", **_BUS},
}
_LASERS = {
    "hokuyo": ("hokuyo", "-"),
    "hokuyo-tcp": ("hokuyo", "socket://"),
    "rplidar": ("rplidar", "-"),
    "ld06": ("ld06", "-"),
}
_DEVICES = ", ".join([*_DRIVES, *_LASERS, "chair"])
_COMMANDS = "unplug DEVICE, plug DEVICE, noise DEVICE SHARE, joystick AHEAD LEFT, where"


def emulate(
    device: Annotated[str, typer.Argument(metavar="DEVICE", help=f"One of {_DEVICES}.")],
    source: options.MapOption = "flat",
    chair_file: options.ChairOption = None,
    seed: options.SeedOption = 0,
) -> None:
    """Serve an emulated device until Ctrl-C. The first line of output is the port to open.

    For `chair`, all devices of the --chair profile are emulated, and the first line is a profile with their ports.
    """
    from gazeway.profile.chair import Chair
    from gazeway.simulation.emulators.emulated_chair import EmulatedChair
    from gazeway.simulation.parking import parking_spot

    device = device.lower().replace("ld19", "ld06")
    if device not in _DEVICES.split(", "):
        raise GazewayError(f"there is no emulator named {device!r}; choose from: {_DEVICES}")
    if (device == "chair") != bool(chair_file):
        raise GazewayError("`emulate chair` needs --chair, and the single devices take none")
    chair = options.real_chair_from(chair_file) if chair_file else Chair.model_validate(_profile_with(device))
    plan = options.map_from(source)
    start = parking_spot(plan, chair, None)
    if start is None:
        raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), EmulatedChair(plan, chair, start, seed) as emulated:
        profile = emulated.save_profile()
        print(profile if device == "chair" else _port_of(device, emulated), flush=True)
        typer.echo(f"Devices: {', '.join(emulated.wires)}. Type one of: {_COMMANDS}.", err=True)
        for line in sys.stdin:
            with emulated.lock:
                print(_run_command(emulated, line.split()), flush=True)
        signal.pause()


def _profile_with(device: str) -> dict[str, Any]:
    """A single device is emulated as part of a whole chair, with a default drive or laser beside it."""
    kind, port = _LASERS.get(device, _LASERS["ld06"])
    laser = {"name": "front", "kind": kind, "port": port, "x": 0.65, "y": 0.0}
    return {"drive": _DRIVES.get(device, _WHILL), "lasers": [laser]}


def _port_of(device: str, emulated: "EmulatedChair") -> str | None:
    if device in _LASERS:
        return emulated.chair.lasers[0].port
    drive = emulated.chair.drive
    return drive.bus.channel if drive.bus else drive.port


def _run_command(emulated: "EmulatedChair", words: list[str]) -> str:
    with suppress(KeyError, ValueError):
        match words:
            case ["unplug", *name]:
                emulated.wires[" ".join(name)].unplug()
                return "done"
            case ["plug", *name]:
                emulated.wires[" ".join(name)].plug()
                return "done"
            case ["noise", *name, share] if 0 <= float(share) <= 1:
                emulated.wires[" ".join(name)].noise = float(share)  # type: ignore[union-attr]
                return "done"
            case ["joystick", ahead, left] if abs(float(ahead)) <= 1 and abs(float(left)) <= 1:
                emulated.chassis.joystick = float(ahead), float(left)
                return "done"
            case ["where"]:
                return ",".join(f"{value:.3f}" for value in emulated.simulator.pose)
    return f"type one of: {_COMMANDS}; the devices are: {', '.join(emulated.wires)}"
