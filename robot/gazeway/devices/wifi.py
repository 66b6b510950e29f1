"""Wi-Fi signal strengths from `iw` or `nmcli`."""

import os
import re
import subprocess

from gazeway.devices.clock import host_time
from gazeway.devices.device import Device, DeviceError
from gazeway.perception.readings import WifiScan
from gazeway.profile.sensors import Wifi

_ADDRESS = r"(?:[0-9a-fA-F]{2}:){5}[0-9a-fA-F]{2}"
_LONGEST_SCAN = 20.0  # seconds
_CACHED_MILLISECONDS = 6000


def parse_iw(text: str) -> dict[str, float]:
    """Entries that were last seen long ago come from a cache, and so from another spot."""
    heard = {}
    for record in re.split(r"^BSS ", text, flags=re.MULTILINE)[1:]:
        address, signal = (
            re.match(_ADDRESS, record),
            re.search(r"^[ \t]+signal: (-\d{1,3}(?:\.\d+)?) dBm", record, re.MULTILINE),
        )
        age = re.search(r"^[ \t]+last seen: (\d{1,12}) ms ago", record, re.MULTILINE)
        if address and signal and not (age and int(age[1]) > _CACHED_MILLISECONDS):
            heard[address[0].lower()] = float(signal[1])
    return heard


def parse_nmcli(text: str) -> dict[str, float]:
    """Its SIGNAL runs from 0 at -100 dBm to 100 at -40 dBm."""
    lines = re.findall(rf"^({_ADDRESS}):(\d{{1,3}})\b", text.replace("\\:", ":"), re.MULTILINE)
    return {address.lower(): 0.6 * min(int(signal), 100) - 100 for address, signal in lines}


class WifiScanner(Device):
    """A scan takes seconds, and may fail. Neither stops the chair."""

    STARTUP_SECONDS = _LONGEST_SCAN

    def __init__(self, wifi: Wifi) -> None:
        super().__init__("Wi-Fi")
        self._wifi, self.identity, self._due = wifi, f"{wifi.source} on {wifi.interface}", 0.0

    def _connect(self) -> None:
        self._closing.wait(self._due - host_time())

    def _disconnect(self) -> None:
        pass

    def _poll(self) -> None:
        if self._closing.wait(self._due - host_time()):
            return
        self._due, source, interface = host_time() + self._wifi.period, self._wifi.source, self._wifi.interface
        listing = ["nmcli", "-t", "-f", "BSSID,SIGNAL", "dev", "wifi", "list", "ifname", interface, "--rescan", "yes"]
        command = ["iw", "dev", interface, "scan"] if source == "iw" else listing
        try:
            scan = subprocess.run(
                command,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_LONGEST_SCAN,
                env=os.environ | {"LC_ALL": "C"},
            )
        except FileNotFoundError:
            raise DeviceError(f"{source} is not installed; install it, or choose the other source") from None
        except subprocess.TimeoutExpired:
            raise DeviceError(f"{source} did not finish a scan in {_LONGEST_SCAN:g} s") from None
        if scan.returncode:
            remedy = "it needs CAP_NET_ADMIN, or use nmcli" if "not permitted" in scan.stderr else "check the interface"
            raise DeviceError(f"{source} failed ({' '.join(scan.stderr.split())[:200]}); {remedy}")
        self._report(WifiScan(host_time(), (parse_iw if source == "iw" else parse_nmcli)(scan.stdout)))
