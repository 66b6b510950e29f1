"""Real gaze recordings, replayed in real time as the pointer over the rider's page in Chromium, at 1024 x 768.

An aimed look is a target's middle, 1 deg off in a random direction, plus a stretch of a recording's jitter and blinks.
"""

import cmath
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np
from playwright.sync_api import Page, Request, sync_playwright

from benchmarks.harness import Figures, Options, on_all_cores, print_table, serving
from gazeway.geometry import Array
from testbed.chromium import launch_chromium

WIDTH, HEIGHT = 1024, 768
DEGREE = math.tan(math.radians(1)) * 67 / 38 * WIDTH  # pixels, on the recordings' screen: 38 cm wide, at 67 cm
TURNS = ((False, False), (True, False), (False, True), (True, True))
_FIXATION, _BLINK = 1, 5
_REACTION, _GIVE_UP = 0.3, 4.0
_RESTING = complex(0.6 * WIDTH, 50)
_AIMED_AT = ("Kitchen", "Cancel", "Study", "Cancel", "Settings", "Display", "Back", "Back", "More", "Back")


def run(options: Options) -> None:
    files = sorted(path.name for path in (options.data / "gaze").glob("*.csv"))[:: 6 if options.quick else 1]
    results = on_all_cores(_with_one_recording, [(name,) for name in files], options)
    hits, seconds = ([value for result in results for value in result[name]] for name in ("hits", "seconds"))
    print_table([{
        "idle_replays": len(TURNS) * len(files),
        "moved_the_chair": sum(result["moved"] for result in results),
        "aimed_looks": len(hits),
        "hit_pct": 100 * np.mean(hits),
        "named_trips": len(seconds),
        "median_seconds_to_order": np.median([order for order, _ in seconds]),
        "median_seconds_to_moving": np.median([moving for _, moving in seconds]),
    }])  # fmt: skip


def read_recording(path: Path) -> Array:
    return np.genfromtxt(path, delimiter=",", names=True)


def as_recorded(recording: Array, mirrored: bool, flipped: bool) -> Array:
    """Pixels as complex numbers, 60 a second; NaN where the eyes were lost."""
    x, y = np.abs(mirrored - recording["x"].clip(0, 1)), np.abs(flipped - recording["y"].clip(0, 1))
    return np.where(recording["valid"] == 1, x * (WIDTH - 1) + 1j * y * (HEIGHT - 1), np.nan)


def jitter_of(recording: Array) -> Array:
    """Each sample less the middle of its fixation. A blink keeps its swings, and saccades are left out."""
    points, labels = as_recorded(recording, False, False), recording["label"]
    parts, middle = [], points[0]
    for run in np.split(np.arange(len(points)), np.flatnonzero(np.diff(labels)) + 1):
        if labels[run[0]] == _FIXATION:
            middle = np.nanmean(points[run])
        if labels[run[0]] in (_FIXATION, _BLINK):
            parts.append(points[run] - middle)
    return np.concatenate(parts)


def replay(page: Page, points: Array, until: Callable[[], object] = lambda: False) -> bool:
    """Returns whether `until` came true. The pointer stays put while the eyes are lost."""
    began, index = time.monotonic(), 0
    while index < len(points):
        if not np.isnan(points[index]):
            page.mouse.move(min(max(points[index].real, 0), WIDTH - 1), min(max(points[index].imag, 0), HEIGHT - 1))
        if until():
            return True
        index = max(index + 1, int((time.monotonic() - began) * 60))
        time.sleep(max(0.0, began + index / 60 - time.monotonic()))
    return False


class Rider:
    def __init__(self, page: Page, recording: Array, seed: int) -> None:
        self._page, self._jitter, self._random = page, jitter_of(recording), np.random.default_rng(seed)
        self._at, self._picks = _RESTING, list[str]()
        page.on("request", self._note)

    def aim(self, name: str) -> bool:
        """Looks at a button until something is picked, and returns whether that was the button."""
        button = self._page.get_by_role("button", name=name, exact=True)
        while not (box := button.bounding_box()):
            continue  # the screen was being redrawn
        wanted = button.get_attribute("data-choice")
        middle = complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self._picks.clear()
        self.look(self._at if abs(middle - self._at) > 150 else _RESTING, _REACTION)
        self.look(middle + cmath.rect(DEGREE, self._random.uniform(0, math.tau)), _GIVE_UP)
        return self._picks[:1] == [wanted]

    def look(self, point: complex, seconds: float) -> None:
        jitter = np.roll(self._jitter, self._random.integers(len(self._jitter)))[: round(60 * seconds)]
        self._at = point
        replay(self._page, point + jitter, lambda: self._picks)

    def rest(self, seconds: float) -> None:
        self._picks.clear()
        self.look(_RESTING, seconds)

    def _note(self, request: Request) -> None:
        if request.method == "POST" and request.url.endswith("/choices"):
            self._picks.append(request.post_data_json["id"])


@contextmanager
def _demo() -> Iterator[tuple[Page, httpx.Client]]:
    with serving() as server, sync_playwright() as driver:
        browser = launch_chromium(driver)
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.goto(server.url)
        yield page, server.api


def _start_afresh(page: Page, api: httpx.Client) -> None:
    page.mouse.move(_RESTING.real, _RESTING.imag)
    api.patch(
        "/settings", json={"input": "tracker", "target_size": "standard", "choose_seconds": 0.8, "start_seconds": 1.0}
    )
    api.delete("/choices")
    page.get_by_role("button", name="Kitchen", exact=True).wait_for()


def _with_one_recording(options: Options, name: str) -> Figures:
    recording, hits, seconds, moved = read_recording(options.data / "gaze" / name), [], [], 0
    with _demo() as (page, api):
        for turn in TURNS:
            _start_afresh(page, api)
            before = api.get("/frame").json()["world"]["pose"]
            replay(page, as_recorded(recording, *turn))
            after = api.get("/frame").json()
            moved += bool(after["trip"] or after["last_trip"] or after["is_moving"] or after["world"]["pose"] != before)
        rider = Rider(page, recording, sum(name.encode()))
        for _ in range(2):
            _start_afresh(page, api)
            for label in _AIMED_AT:
                screen = page.locator("#rider").get_attribute("data-screen")
                hits.append(rider.aim(label))
                if not hits[-1]:
                    break
                page.wait_for_selector(f"#rider:not([data-screen='{screen}'], [data-screen='finding'])")
        for place in ("Bedroom", "Front door"):
            _start_afresh(page, api)
            seconds.append(_named_trip(rider, api, place))
    return {"moved": moved, "hits": hits, "seconds": seconds}


def _named_trip(rider: Rider, api: httpx.Client, place: str) -> tuple[float, float]:
    """From before the first look, to the order and to the wheels' first turn."""
    began = time.monotonic()
    if not (rider.aim(place) and rider.aim("Go")):
        return math.inf, math.inf
    ordered = time.monotonic()
    while not ((state := api.get("/state").json())["speed"] or state["turn_rate"]) and time.monotonic() < ordered + 5:
        rider.rest(0.05)
    moving = time.monotonic()
    api.post("/stop")
    return ordered - began, moving - began
