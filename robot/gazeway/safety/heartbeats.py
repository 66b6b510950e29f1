"""The heartbeat watchdog: a trip goes on only while its client can still stop the chair."""

import math

HEARTBEAT_TIMEOUT = 1.0  # seconds; docs/api.md promises this to clients


class HeartbeatWatchdog:
    def __init__(self, any_client_will_do: bool) -> None:
        self._any_client_will_do = any_client_will_do
        self._heard: dict[str, float] = {}
        self._now = self._due = -math.inf
        self._client = ""

    def advance(self, now: float) -> None:
        self._now = now
        self._heard = {client: t for client, t in self._heard.items() if now - t < HEARTBEAT_TIMEOUT}

    def hear(self, client: str) -> None:
        self._heard[client] = self._now

    def has(self, client: str) -> bool:
        return bool(self._heard) if self._any_client_will_do else client in self._heard

    def watch(self, client: str) -> None:
        """The client's first heartbeat may follow its order."""
        self._client, self._due = client, self._now + HEARTBEAT_TIMEOUT

    def check(self) -> bool:
        """Whether the watched client is there now. After its first heartbeat it gets no more grace."""
        if is_there := self.has(self._client):
            self._due = self._now
        return is_there

    @property
    def has_expired(self) -> bool:
        return self._now >= self._due and not self.has(self._client)
