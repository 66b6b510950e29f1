"""Opens a log of any kind, going by its content."""

from pathlib import Path

from gazeway.errors import GazewayError
from gazeway.files.text import require_file
from gazeway.logs.carmen import CarmenLog
from gazeway.logs.recording import LogOptions, LogReader

_BAG_SUFFIXES = {b"#ROSBAG": ".bag", b"SQLite format": ".db3", b"\x89MCAP": ".mcap"}


def open_log(source: str | Path, options: LogOptions | None = None) -> LogReader:
    path, options = Path(source), options or LogOptions()
    if unread := [sensor for sensor in options.sensors if "sonar" in sensor]:
        raise GazewayError(f"this localizer needs a {unread[0]}, and sonars are not read from logs")
    if path.name == "metadata.yaml" and path.is_file():
        path = path.parent
    if path.is_dir():
        path = _bag_in(path)
    elif not _is_bag(path):
        if any(value for name, value in options._asdict().items() if name.endswith("topic")):
            raise GazewayError(f"{path} is not a ROS bag, so it has no topics to choose from")
        if lacking := [sensor for sensor in options.sensors if sensor != "laser"]:
            raise GazewayError(f"{path} is a CARMEN log, so it has no {' or '.join(lacking)} for this localizer")
        return CarmenLog(path, options.mounting, options.upside_down)
    from gazeway.logs.bag import Bag  # rosbags takes a while to import

    return Bag(path, options)


def _is_bag(path: Path) -> bool:
    require_file(path)
    with path.open("rb") as file:
        start = file.read(16)
    suffix = next((suffix for mark, suffix in _BAG_SUFFIXES.items() if start.startswith(mark)), None)
    if suffix not in (None, path.suffix):
        raise GazewayError(f"{path} is a ROS bag; rename it to end in {suffix}")
    return suffix is not None


def _bag_in(folder: Path) -> Path:
    if (folder / "metadata.yaml").exists():
        return folder
    bags = sorted(path for path in folder.iterdir() if path.suffix in _BAG_SUFFIXES.values())
    if len(bags) != 1:
        choice = f"choose from: {', '.join(bag.name for bag in bags)}" if bags else "give a log file or a bag's folder"
        raise GazewayError(f"{folder} is a folder without a metadata.yaml; {choice}")
    return bags[0]
