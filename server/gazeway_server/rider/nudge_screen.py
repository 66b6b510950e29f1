"""The screen of nudges, which are small steps and turns."""

import math

from gazeway.planning.planner import Refusal
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.preview_screens import ask_to_confirm
from gazeway_server.rider.screen import Choice, PickContext, Screen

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
    is_moving, notice = menu.service.is_moving, menu.notice
    return Screen(
        name="nudges",
        headline=words("moving_a_little") if is_moving else words.of(notice) if notice else words("nudges"),
        detail=words("how_to_nudge"),
        is_warning=menu.has_warning,
        choices=[*([] if is_moving else (_nudge(menu, key) for key in _NUDGES)), *menu.tools()],
        view=(round(x) - 2.5, round(y) - 2.5, round(x) + 2.5, round(y) + 2.5),
    )


def _nudge(menu: Menu, key: str) -> Choice:
    async def start(context: PickContext) -> Refusal | None:
        return (await menu.service.orders.nudge(*_NUDGES[key], context.client)).refusal

    async def take(context: PickContext) -> None:
        if not context.is_confirmed:
            ask_to_confirm(menu, menu.words("nudge_question", name=menu.words(key)), start, lambda: _screen(menu))
            return
        open_nudges(menu)
        if refusal := await start(context):
            menu.show_notice(refusal.reason)

    return menu.choice(key, key, take, moves=True)
