"""The pages and their files."""

from fastapi import FastAPI, Request
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from fastapi.templating import Jinja2Templates

import gazeway_server
from gazeway.resources import bundled_folder
from gazeway.simulation.scenario import faults_of
from gazeway_server.rider.words import Words

_WEB = bundled_folder(gazeway_server.__file__, "web", "web")


def install(app: FastAPI, words: Words) -> None:
    templates = Jinja2Templates(_WEB / "templates")

    @app.get("/", include_in_schema=False)
    async def rider(request: Request) -> HTMLResponse:
        return templates.TemplateResponse(request, "rider.html", {"words": words.all})

    @app.get("/supervise", include_in_schema=False)
    async def supervise(request: Request) -> HTMLResponse:
        return templates.TemplateResponse(request, "supervise.html", {"faults": faults_of(app.state.service.chair)})

    @app.get("/setup", include_in_schema=False)
    async def setup(request: Request) -> HTMLResponse:
        return templates.TemplateResponse(request, "setup.html")

    @app.get("/docs", include_in_schema=False)
    async def api_docs(request: Request) -> HTMLResponse:
        return templates.TemplateResponse(request, "docs.html")

    app.mount("/swagger", StaticFiles(packages=[("fastapi_offline", "static")]))
    app.mount("/static", StaticFiles(directory=_WEB / "static"))
