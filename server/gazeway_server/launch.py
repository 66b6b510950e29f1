"""Starts the database, the worker and the web server, and takes them down again."""

import errno
import ipaddress
import socket
from contextlib import closing

import uvicorn

from gazeway.chair import Chair
from gazeway.errors import GazewayError
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.database.store import Store
from gazeway_server.rider.words import Words
from gazeway_server.service import ChairService
from gazeway_server.settings import ServerSettings
from gazeway_server.setup.home import Home, starting_map
from gazeway_server.worker.link import WorkerLink


def launch(settings: ServerSettings, plan: FloorPlan, chair: Chair, worker: WorkerLink) -> None:
    if chair.drive.is_real and settings.time_scale != 1:
        raise GazewayError("--time-scale is for a simulated chair only")
    words = Words(settings.words)
    with _listen(settings.host, settings.port) as listener, closing(Store(settings.data_dir)) as store:
        stored, key = starting_map(store, plan, chair, is_given="map" in settings.model_fields_set)
        service = ChairService(store, stored, chair, settings.time_scale)
        with closing(service), closing(Home(store, service, key)) as home:
            service.worker.brief(worker)
            server = _web_server(service, words, home)
            service.worker.wait_until_started()
            print(_greeting(listener, service), flush=True)
            server.run([listener])


def _web_server(service: ChairService, words: Words, home: Home) -> uvicorn.Server:
    from gazeway_server.app import create_app  # imported while the worker loads its kernels

    config = uvicorn.Config(
        create_app(service, words, home),
        log_level="warning",
        proxy_headers=False,
        ws_max_size=4096,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=1,
    )
    config.load()
    return uvicorn.Server(config)


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise GazewayError(f"port {port} is already in use; choose another with --port") from error
        raise GazewayError(f"cannot listen on {host}, port {port}: {error}") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _greeting(listener: socket.socket, service: ChairService) -> str:
    host, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(host)
    shown = ("::1" if address.version == 6 else "127.0.0.1") if address.is_unspecified else host
    url = f"http://[{shown}]:{port}" if address.version == 6 else f"http://{shown}:{port}"
    note = "" if address.is_loopback else "\nThere are no logins, so only this machine's loopback address is answered."
    drive, version = service.chair.drive, f", version {service.stored_map.version}" * (service.stored_map.version > 1)
    chair = f"a chair with a {drive.kind} drive" if drive.is_real else "a simulated chair"
    return f"Gazeway is ready at {url} ({chair}; map: {service.plan.name}{version}). Ctrl-C stops it.{note}"
