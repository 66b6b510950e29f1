"""The HTML pages and static files."""

from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from fastapi.templating import Jinja2Templates

import gazeway_server
from gazeway.resources import bundled_folder
from gazeway.simulation.scenario import faults_of
from gazeway_server.access.authorization import TABLET_COOKIE
from gazeway_server.access.identity import current_identity
from gazeway_server.access.rules import RIDER, SUPERVISOR
from gazeway_server.api.sessions import account_of, set_tablet_cookie
from gazeway_server.rider.words import Translations

_WEB = bundled_folder(gazeway_server.__file__, "web", "web")


def install(app: FastAPI, words: Translations) -> None:
    templates, state = Jinja2Templates(_WEB / "templates"), app.state

    @app.get("/", include_in_schema=False)
    async def rider(request: Request) -> HTMLResponse:
        response = templates.TemplateResponse(request, "rider.html", {"words": words.all})
        if state.credentials.identify(secret := request.cookies.get(TABLET_COOKIE, "")):
            set_tablet_cookie(request, response, secret)
        return response

    async def for_carers(request: Request) -> HTMLResponse:
        who, name = current_identity.get(), request.url.path.strip("/")
        context = {
            "page": name,
            "account": account_of(who, state.credentials),
            "is_local": who.is_local,
            "may_supervise": who.has_any_role(SUPERVISOR),
            "may_ride": any(
                one.has_any_role(RIDER) for one in state.authorizer.identities(request, request.state.origin)
            ),
            "awaits_code": state.credentials.one_time_code is not None,
            "has_accounts": bool(state.credentials.accounts),
            "faults": faults_of(state.service.chair),
        }
        return templates.TemplateResponse(request, f"{name}.html", context)

    for path in ("/supervise", "/history", "/setup", "/access", "/login", "/docs"):
        app.get(path, include_in_schema=False)(for_carers)
    app.mount("/swagger", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.mount("/static", StaticFiles(directory=_WEB / "static"))
