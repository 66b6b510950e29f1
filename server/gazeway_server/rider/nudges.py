"""The screen of nudges, which are small steps and turns."""

import math

from gazeway.planning.planner import Refusal
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.previews import ask
from gazeway_server.rider.screen import Choice, Picked, Screen

_NUDGES = {  # metres ahead, radians to the left
    "nudge_left": (0.0, math.radians(15)),
    "nudge_ahead": (0.15, 0.0),
    "nudge_back": (-0.15, 0.0),
    "nudge_right": (0.0, -math.radians(15)),
}
_OPEN_SECONDS = 30.0  # s until the screen closes by itself


def open_nudges(menu: Menu) -> None:
    menu.open(lambda: _screen(menu), _OPEN_SECONDS, could_move=True)


def _screen(menu: Menu) -> Screen:
    report, words = menu.service.report, menu.words
    x, y, _ = report.snapshot.estimate.pose if report else (0.0, 0.0, 0.0)
    is_moving, news = menu.service.is_moving, menu.news
    return Screen(
        name="nudges",
        headline=words("moving_a_little") if is_moving else words.of(news) if news else words("nudges"),
        detail=words("how_to_nudge"),
        is_warning=menu.has_bad_news,
        choices=[*([] if is_moving else (_nudge(menu, key) for key in _NUDGES)), *menu.tools()],
        view=(round(x) - 2.5, round(y) - 2.5, round(x) + 2.5, round(y) + 2.5),
    )


def _nudge(menu: Menu, key: str) -> Choice:
    async def start(picked: Picked) -> Refusal | None:
        return (await menu.service.desk.nudge(*_NUDGES[key], picked.client)).refusal

    async def take(picked: Picked) -> None:
        if not picked.is_confirmed:
            ask(menu, menu.words("nudge_question", name=menu.words(key)), start, lambda: _screen(menu))
            return
        open_nudges(menu)
        if refusal := await start(picked):
            menu.tell(refusal.reason)

    return menu.choice(key, key, take, moves=True)
