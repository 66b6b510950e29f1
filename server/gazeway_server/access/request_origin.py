"""Where a request comes from, to tell local requests and to refuse CSRF and DNS rebinding.

A page from any site can send requests to 127.0.0.1, and can point its own host name there. The Origin and Host headers
reveal both.
"""

import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

_FORWARDING = ("forwarded", "x-forwarded-", "x-real-ip", "x-client-ip", "via", "cf-connecting-ip", "true-client-ip")


class Site:
    """The host names by which the server may be reached, and whether a reverse proxy is in front of it."""

    def __init__(self, allowed_hosts: Iterable[str], is_behind_proxy: bool, listens_on: str) -> None:
        own_name = socket.gethostname().lower()
        self.given_names = list(allowed_hosts)
        self.names = [*self.given_names, f"{own_name.split('.')[0]}.local", own_name, listens_on.lower(), "localhost"]
        self.is_behind_proxy = is_behind_proxy
        self.is_reachable = is_behind_proxy or not _is_loopback(listens_on)  # from other machines


class RequestOrigin:
    def __init__(self, connection: HTTPConnection, site: Site) -> None:
        self._headers, self._site = connection.headers, site
        self._peer, self._scheme = connection.client.host if connection.client else "", connection.scope["scheme"]
        self._port = (connection.scope.get("server") or ("", 80))[1]
        self.host = self._forwarded("host") or self._headers.get("host", "").lower()
        try:
            self._name = "" if "@" in self.host else urlsplit(f"//{self.host}").hostname or ""
        except ValueError:
            self._name = ""

    @property
    def address(self) -> str:
        return str(_address(self._forwarded("for")) or self._peer)

    @property
    def is_secure(self) -> bool:
        return self._scheme in ("https", "wss") or self._forwarded("proto") == "https"

    @property
    def has_loopback_host(self) -> bool:
        return _is_loopback(self._name)

    @property
    def public_url(self) -> str:
        """A best guess at the URL by which other machines reach the server."""
        site, scheme = self._site, "https" if self.is_secure else "http"
        if self.has_loopback_host and site.is_behind_proxy and site.given_names:
            return f"https://{site.given_names[0]}"
        is_useless = self.is_local and site.is_reachable
        return f"{scheme}://{site.names[0]}:{self._port}" if is_useless else f"{scheme}://{self.host}"

    @property
    def is_local(self) -> bool:
        is_forwarded = self._site.is_behind_proxy or any(name.startswith(_FORWARDING) for name in self._headers)
        return _is_loopback(self._peer) and self.has_loopback_host and not is_forwarded

    @property
    def has_allowed_host(self) -> bool:
        return self._name in self._site.names or _address(self._name) is not None

    @property
    def is_cross_origin(self) -> bool:
        own = [f"https://{self.host}"] + [f"http://{self.host}"] * (not self.is_secure)
        return self._headers.get("origin", own[0]).lower() not in own

    @property
    def has_csrf_header(self) -> bool:
        """A page on another site cannot send either header without revealing its origin."""
        return "origin" in self._headers or "gazeway-client" in self._headers

    def _forwarded(self, what: str) -> str:
        """Only the last entry was added by our own proxy. The client could have forged the others."""
        entries = ",".join(self._headers.getlist(f"x-forwarded-{what}")) if self._site.is_behind_proxy else ""
        return entries.rpartition(",")[2].strip().lower()


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(text)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name == "localhost" or bool((address := _address(name)) and address.is_loopback)
