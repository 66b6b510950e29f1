"""The FastAPI application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI

from gazeway_server.access.authorization import Authorizer
from gazeway_server.access.credentials import CredentialStore
from gazeway_server.access.middleware import AccessMiddleware
from gazeway_server.access.request_origin import Site
from gazeway_server.api import (
    accounts,
    chair,
    errors,
    history,
    learnt,
    map_files,
    mapping,
    maps,
    monitoring,
    pages,
    rider,
    sessions,
    simulation,
    stored_maps,
    stream,
    supervision,
    trips,
)
from gazeway_server.api.idempotency import IdempotencyCache
from gazeway_server.rider.main_screens import make_menu
from gazeway_server.rider.words import Translations
from gazeway_server.setup.learnt_review import describe_changes
from gazeway_server.setup.setup_service import SetupService
from gazeway_server.supervision.webhook import Webhook

_ROUTES = (
    chair,
    stream,
    rider,
    maps,
    trips,
    supervision,
    history,
    sessions,
    accounts,
    map_files,
    stored_maps,
    learnt,
    mapping,
    simulation,
)


def create_app(setup: SetupService, credentials: CredentialStore, words: Translations) -> FastAPI:
    service, settings = setup.service, setup.service.settings
    webhook = Webhook(str(settings.webhook), service.alerts) if settings.webhook else None

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        posting = webhook and asyncio.create_task(webhook.run())
        describing = asyncio.create_task(describe_changes(setup))
        async with service.running():
            yield
        describing.cancel()
        if posting:
            posting.cancel()

    # FastAPI's own documentation pages load from another site.
    app = FastAPI(title="Gazeway", version=version("gazeway"), lifespan=lifespan, docs_url=None, redoc_url=None)
    app.state.service, app.state.menu = service, make_menu(service, words)
    app.state.idempotency_cache = IdempotencyCache()
    app.state.setup, app.state.credentials, app.state.authorizer = setup, credentials, Authorizer(credentials)
    app.state.site = Site(settings.allowed_hosts, settings.behind_proxy, settings.host)
    for routes in _ROUTES:
        app.include_router(routes.router, prefix="/api/v1", responses=errors.DOCUMENTED)
    app.include_router(monitoring.router)
    errors.install(app)
    pages.install(app, words)
    app.add_middleware(AccessMiddleware, service, app.state.authorizer, app.state.site)
    return app
