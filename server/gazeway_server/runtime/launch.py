"""Starts the database, the worker and the web server, and takes them down again."""

import errno
import gc
import ipaddress
import math
import socket
import ssl
from contextlib import ExitStack, closing

import uvicorn

from gazeway.errors import GazewayError
from gazeway.profile.chair import Chair
from gazeway.world.floor_plan import FloorPlan
from gazeway_server.access.credentials import CredentialStore
from gazeway_server.chair.service import ChairService
from gazeway_server.database.backup import lock_data_dir, with_server_name
from gazeway_server.database.store import Store
from gazeway_server.rider.words import Translations
from gazeway_server.runtime.log_setup import announce, configure_logs
from gazeway_server.runtime.settings import ServerSettings
from gazeway_server.setup.setup_service import SetupService, starting_map
from gazeway_server.worker.process import WorkerProcess


def launch(
    settings: ServerSettings, plan: FloorPlan, world: FloorPlan | None, chair: Chair, worker: WorkerProcess
) -> None:
    if chair.drive.is_real and world:
        raise GazewayError("--world is for a simulated chair only")
    if chair.drive.is_real and settings.time_scale != 1:
        raise GazewayError("--time-scale is for a simulated chair only")
    configure_logs(settings.log_format)
    _require_usable_certificate(settings)
    words = Translations(settings.words)
    with ExitStack() as resources:
        listener = resources.enter_context(_listen(settings.host, settings.port))
        resources.enter_context(lock_data_dir(settings.data_dir))
        if not settings.record_mb and settings.recording_folder.folder.is_dir():
            settings.recording_folder._replace(max_bytes=math.inf).make_room(0)  # old recordings still expire
        store = resources.enter_context(closing(Store(with_server_name(settings.database_url))))
        stored, key = starting_map(store, plan, chair, is_given="map" in settings.model_fields_set)
        service = resources.enter_context(closing(ChairService(store, stored, chair, settings, world)))
        setup = resources.enter_context(closing(SetupService(store, service, key)))
        credentials = CredentialStore(service.writer, settings.new_code)
        service.worker.configure(worker)
        server = _web_server(setup, credentials, words)
        service.worker.wait_until_started()
        gc.freeze()  # a full collection of all that start-up made would hold up the stream
        gc.enable()
        announce(_startup_banner(listener, service, credentials), settings.log_format)
        server.run([listener])


def _web_server(setup: SetupService, credentials: CredentialStore, words: Translations) -> uvicorn.Server:
    from gazeway_server.runtime.app import create_app  # imported while the worker loads its kernels

    config = uvicorn.Config(
        create_app(setup, credentials, words),
        log_config=None,
        log_level="warning",
        proxy_headers=False,
        server_header=False,
        ws_max_size=4096,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=1,
        ssl_certfile=setup.service.settings.tls_cert,
        ssl_keyfile=setup.service.settings.tls_key,
    )
    config.load()
    return uvicorn.Server(config)


def _require_usable_certificate(settings: ServerSettings) -> None:
    if settings.tls_key and not settings.tls_cert:
        raise GazewayError("--tls-key needs --tls-cert")
    try:
        if settings.tls_cert:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except ssl.SSLError as error:
        wanted = "a PEM certificate and its own key, without a passphrase"
        raise GazewayError(f"--tls-cert and --tls-key must be {wanted} ({error.reason or 'unreadable'})") from error


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise GazewayError(f"port {port} is already in use; choose another with --port") from error
        raise GazewayError(f"cannot listen on {host}, port {port}: {error}") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # Frames that wait in a large buffer would reach a slow reader seconds late, instead of being skipped.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 32_768)
    return listener


def _startup_banner(listener: socket.socket, service: ChairService, credentials: CredentialStore) -> list[str]:
    (host, port), settings = listener.getsockname()[:2], service.settings
    address = ipaddress.ip_address(host)
    shown = ("::1" if address.version == 6 else "127.0.0.1") if address.is_unspecified else host
    url = f"{'https' if settings.tls_cert else 'http'}://{f'[{shown}]' if address.version == 6 else shown}:{port}"
    drive, version = service.chair.drive, f", version {service.stored_map.version}" * (service.stored_map.version > 1)
    chair = f"a chair with a {drive.kind} drive" if drive.is_real else "a simulated chair"
    world = f"; world: {service.simulated_home.world.name}" if settings.world else ""
    lines = [f"Gazeway is ready at {url} ({chair}; map: {service.plan.name}{version}{world}). Ctrl-C stops it."]
    if credentials.one_time_code:
        lines.append(
            f"Other machines must sign in. Make an account at /login with the one-time code {credentials.one_time_code}"
        )
    if not (address.is_loopback or settings.tls_cert or settings.behind_proxy):
        lines.append("Without --tls-cert or a proxy with TLS, passwords and the map cross the network unencrypted.")
    return lines
