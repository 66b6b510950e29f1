"""`gazeway health`."""

import json
import os
from typing import Annotated

import typer

from gazeway.errors import GazewayError
from gazeway_server import DEFAULT_PORT


def health(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="P", envvar="GAZEWAY_PORT")] = DEFAULT_PORT,
    tls: Annotated[bool, typer.Option("--tls", help="Implied by GAZEWAY_TLS_CERT.")] = False,
) -> None:
    """Ask the server on this machine whether its worker, database and recorder work."""
    import http.client
    import ssl

    if tls or os.environ.get("GAZEWAY_TLS_CERT"):
        # The certificate is not verified: it is for another host name, and nothing secret is sent.
        unverified = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        unverified.check_hostname, unverified.verify_mode = False, ssl.CERT_NONE
        connection: http.client.HTTPConnection = http.client.HTTPSConnection(
            "127.0.0.1", port, timeout=4, context=unverified
        )
    else:
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=4)
    try:
        connection.request("GET", "/healthz")
        parts = json.load(connection.getresponse())
        broken = [part for part in ("worker", "database", "recorder") if not parts[part]]
    except (OSError, ValueError, LookupError, TypeError, http.client.HTTPException) as error:
        raise GazewayError(f"no Gazeway answers on port {port} ({error})") from error
    if broken:
        raise GazewayError(f"not working: {', '.join(broken)}")
    print("All is well.")
