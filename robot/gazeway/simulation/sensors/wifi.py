"""A Wi-Fi receiver. It hears the signal map, spoilt by fading that no survey shows, by noise and by people."""

import numpy as np

from gazeway.perception.readings import Reading, WifiScan
from gazeway.profile.sensors import Wifi
from gazeway.simulation.world import World
from gazeway.world.signals import SignalMap

_FADING = 3.0  # dB, a standard deviation
_FADING_METRES = 1.0  # its length scale
_WAVES = 8  # sinusoids that make up the fading
_NOISE = 2.0  # dB, a standard deviation
_BODY_SHARE = 0.25  # of readings that a body shadows
_BODY_LOSS = 6.0  # dB, the scale of that loss
_FAINTEST = -92.0  # dBm


class SimulatedWifi:
    def __init__(self, wifi: Wifi, signals: SignalMap, world: World, random: np.random.Generator) -> None:
        self._period, self._signals, self._world, self._random = wifi.period, signals, world, random
        self._waves = random.standard_normal((len(signals.addresses), _WAVES, 2)) / _FADING_METRES
        self._phases = random.uniform(0, 2 * np.pi, self._waves.shape[:2])
        self._due = 0.0

    def read(self, now: float) -> list[Reading]:
        if now < self._due - 1e-6:
            return []
        self._due += self._period
        here, random, addresses = np.array([self._world.chair_pose[:2]]), self._random, self._signals.addresses
        dbm = np.concatenate([self._signals.at(address, here) for address in addresses]).astype(float)
        dbm += _FADING * np.sqrt(2 / _WAVES) * np.cos(self._waves @ here[0] + self._phases).sum(axis=1)
        dbm += _NOISE * random.standard_normal(len(dbm))
        dbm -= (random.random(len(dbm)) < _BODY_SHARE) * random.rayleigh(_BODY_LOSS, len(dbm))
        return [
            WifiScan(now, {name: round(value) for name, value in zip(addresses, dbm, strict=True) if value > _FAINTEST})
        ]
