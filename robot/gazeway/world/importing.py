"""Floor plans from the files that someone brings: a map, and perhaps its picture, mask, places and reflectors."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import NamedTuple

from gazeway.errors import GazewayError
from gazeway.files.archive import Archive
from gazeway.world import home_file
from gazeway.world.floor_plan import FloorPlan
from gazeway.world.loading import (
    DESCRIPTIONS,
    KINDS,
    PICTURES,
    READERS,
    SIDECAR_SUFFIXES,
    TEXTS,
    validated,
    with_sidecar_files,
)
from gazeway.world.readers.marks import read_marks
from gazeway.world.readers.mask import masked
from gazeway.world.readers.options import ImportOptions
from gazeway.world.readers.ros import read_ros_map

_MASK = re.compile(r"keep.?out|mask", re.IGNORECASE)
_MARKS = re.compile(r"place|reflect", re.IGNORECASE)


class ClassifiedFiles(NamedTuple):
    map: Path
    masks: list[Path]
    marks: list[Path]


def plain_name(name: str) -> str:
    """A file's name with nothing that leads out of a folder."""
    plain = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", "", PureWindowsPath(name).name).lstrip(". ")
    return plain.encode()[-200:].decode(errors="ignore") or "upload"


def import_floors(files: Sequence[Path], options: ImportOptions, is_confined: bool = False) -> list[FloorPlan]:
    """With `is_confined`, as for an upload, nothing outside the files' own folder is read."""
    if len(files) == 1 and home_file.is_home(files[0]):
        floors = [validated(plan, files[0]) for plan in home_file.read_home(files[0])]
        return [replace(floors[0], name=options.name)] if options.name and len(floors) == 1 else floors
    with unpacked(files) as unpacked_files:
        path, masks, marks = classify_files(unpacked_files)
        is_confined, suffix = is_confined or unpacked_files is not files, path.suffix.lower()
        plan = read_ros_map(path, is_confined) if suffix in DESCRIPTIONS else READERS[suffix](path, options)
        plan = with_sidecar_files(plan, path, is_confined)
        for mask in masks:
            plan = masked(plan, mask, is_confined)
        for file in marks:
            plan = replace(plan, **read_marks(file).changes)
        name = options.name or " ".join((path.stem if is_confined and suffix != ".toml" else plan.name).split())[:80]
        return [validated(replace(plan, name=name.strip() or "Home"), path)]


@contextmanager
def unpacked(files: Sequence[Path]) -> Iterator[Sequence[Path]]:
    if len(files) != 1 or files[0].suffix.lower() != ".zip":
        yield files
        return
    with TemporaryDirectory() as folder, Archive(files[0]) as archive:
        for name in (name for name in archive.sizes if not PureWindowsPath(name).name.startswith(".")):
            if (file := Path(folder, plain_name(name))).exists():
                raise GazewayError(f"{files[0]} holds two files named {file.name}; give one map at a time")
            archive.unpack(name, file)
        try:
            yield sorted(Path(folder).iterdir())
        except GazewayError as error:
            raise type(error)(str(error).replace(f"{folder}/", "")) from error


def classify_files(files: Sequence[Path]) -> ClassifiedFiles:
    """Tells the map, the keep-out masks and the files of places or reflectors apart by their names."""
    if unsupported := [file for file in files if file.suffix.lower() not in READERS]:
        raise GazewayError(f"{unsupported[0]} is not a map: give {KINDS}")
    if len(files) == 1:
        return ClassifiedFiles(files[0], [], [])
    texts = [file for file in files if file.suffix.lower() in TEXTS]
    masks = [file for file in files if _MASK.search(file.name) and file.suffix.lower() in PICTURES + DESCRIPTIONS]
    maps = _without_pictures([file for file in files if file not in texts + masks])
    maps = maps or [file for file in texts if not _MARKS.search(file.name)]
    if len(maps) != 1:
        found = f"these are {len(maps)}: {', '.join(file.name for file in maps)}" if maps else "none of these is one"
        raise GazewayError(f"give one map at a time, with its picture, mask, places and reflectors; {found}")
    beside = {maps[0].with_suffix(suffix) for suffix in SIDECAR_SUFFIXES}
    masks, marks = _without_pictures(masks), [file for file in texts if file != maps[0]]
    return ClassifiedFiles(maps[0], *([file for file in some if file not in beside] for some in (masks, marks)))


def _without_pictures(files: list[Path]) -> list[Path]:
    """Drops the pictures if there is a YAML file, since that names its own picture."""
    is_described = any(file.suffix.lower() in DESCRIPTIONS for file in files)
    return [file for file in files if not (is_described and file.suffix.lower() in PICTURES)]
