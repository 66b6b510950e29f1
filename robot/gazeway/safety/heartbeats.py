"""Whether someone can still stop the chair."""

import math

HEARTBEAT_TIMEOUT = 1.0


class HeartbeatWatchdog:
    def __init__(self, any_client_will_do: bool) -> None:
        self._any_client_will_do = any_client_will_do
        self._heard: dict[str, float] = {}
        self.now = -math.inf

    def advance(self, now: float) -> None:
        self.now = now
        self._heard = {client: t for client, t in self._heard.items() if now - t < HEARTBEAT_TIMEOUT}

    def hear(self, client: str) -> None:
        self._heard[client] = self.now

    def has(self, client: str) -> bool:
        return bool(self._heard) if self._any_client_will_do else client in self._heard
