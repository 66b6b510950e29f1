"""Importing and exporting maps."""

import asyncio
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from fastapi import APIRouter, Form, Response, UploadFile
from pydantic import BaseModel, Field

from gazeway.errors import GazewayError
from gazeway.files.settings import validate
from gazeway.world.home_file import SUFFIX, home_bytes
from gazeway.world.importing import import_floors, plain_name
from gazeway.world.layers import Layers
from gazeway.world.readers.marks import read_marks
from gazeway.world.readers.options import ImportOptions
from gazeway_server.api.dependencies import SetupDep, StoredMapDep
from gazeway_server.api.maps import WholeMap
from gazeway_server.setup import map_jobs
from gazeway_server.setup.import_preview import Preview, preview_of

router = APIRouter(tags=["set-up"])

_MAX_FILES = 12
_ARCHIVE: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"application/zip": {}}}}}


class Files(BaseModel):
    files: list[UploadFile] = Field(min_length=1, max_length=_MAX_FILES)


class PreviewForm(Files):
    page: int = Field(1, ge=1, le=10_000, description="The page of a PDF.")


class ImportForm(PreviewForm):
    name: str | None = None
    length: str | None = Field(None, description="`x,y,x,y,metres`: two pixels from the top left, and how far apart.")
    resolution: float | None = Field(None, description="Metres for each pixel, instead of `length`.")
    units: str | None = Field(None, description="The units of a DXF or text file: mm, cm, m, in or ft.")
    layers: list[str] | None = Field(None, description="The DXF layers that hold walls.")


@router.post("/maps", status_code=201)
async def import_maps(
    form: Annotated[ImportForm, Form(media_type="multipart/form-data")], setup: SetupDep
) -> list[WholeMap]:
    """Stores a map as a new floor, or each floor of a home file. The map in use stays in use."""
    given = {name: value or None for name, value in form if name != "files"} | {
        "length": form.length and form.length.split(",")
    }
    options = validate({name: value for name, value in given.items() if value}, ImportOptions, "")
    async with _saved_uploads(form.files) as files:
        plans = await setup.job_process.run(import_floors, files, options, is_confined=True)
    floors = zip(await asyncio.to_thread(setup.floors.add_floors, plans), plans, strict=True)
    return [
        await asyncio.to_thread(WholeMap.whole, stored, setup.service.chair, plan.warnings) for stored, plan in floors
    ]


@router.post("/maps/preview")
async def preview(form: Annotated[PreviewForm, Form(media_type="multipart/form-data")], setup: SetupDep) -> Preview:
    """Previews the files, so that a user can mark a known length or choose DXF layers. Nothing is stored."""
    async with _saved_uploads(form.files) as files:
        return await setup.job_process.run(preview_of, files, form.page)


@router.post("/maps/marks")
async def marks(form: Annotated[Files, Form(media_type="multipart/form-data")], setup: SetupDep) -> Layers:
    """Reads files of places and reflectors, for an edit. Nothing is stored."""
    async with _saved_uploads(form.files) as files:
        found = [await setup.job_process.run(read_marks, file) for file in files]
    return Layers(**{name: layer for layers in found for name, layer in layers if layer is not None})


@router.get("/maps/{map_id}/ros", **_ARCHIVE)
async def export_ros_map(stored: StoredMapDep, setup: SetupDep) -> Response:
    """Downloads a zip of the ROS map, with its keep-out mask, places and reflectors."""
    return _download(
        await setup.job_process.run(map_jobs.ros_archive, stored.plan), f"{map_jobs.file_stem(stored.plan.name)}.zip"
    )


@router.get("/home", **_ARCHIVE)
async def export_home(setup: SetupDep) -> Response:
    """Downloads a home file with the map in use and the newest version of each other floor."""
    return _download(
        await setup.job_process.run(home_bytes, await asyncio.to_thread(setup.floors.plans_for_export)), f"home{SUFFIX}"
    )


def _download(data: bytes, name: str) -> Response:
    return Response(
        data, media_type="application/zip", headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


@asynccontextmanager
async def _saved_uploads(uploads: list[UploadFile]) -> AsyncIterator[list[Path]]:
    with TemporaryDirectory(prefix="gazeway-") as folder:
        files = [Path(folder, plain_name(upload.filename or "")) for upload in uploads]
        if len(set(files)) < len(files):
            raise GazewayError("two of the files have the same name")
        for upload, file in zip(uploads, files, strict=True):
            with file.open("wb") as copy:
                await asyncio.to_thread(shutil.copyfileobj, upload.file, copy)
        try:
            yield files
        except GazewayError as error:
            raise type(error)(str(error).replace(f"{folder}/", "")) from error
