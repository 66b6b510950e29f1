"""The screens that preview a route and ask for confirmation before a trip starts."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from dataclasses import replace

import numpy as np

from gazeway.events import Event
from gazeway.geometry import Goal
from gazeway.planning.planner import Refusal
from gazeway.trips.snapshot import Answer
from gazeway_server.api.schemas import MAX_STOPS, Spot, downsample
from gazeway_server.chair.journey import Journey, Waypoint
from gazeway_server.rider.beside_furniture import refusal_by_furniture
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.screen import Choice, PickContext, Screen, ScreenBuilder
from gazeway_server.supervision.proposals import Proposal

_OFFER_SECONDS = 30.0  # s until a screen that offers Go closes by itself


async def open_preview(menu: Menu, journey: Journey, why_not_exact: Event | None = None) -> None:
    words = menu.words
    menu.open(lambda: Screen(name="finding", headline=words("finding_way"), choices=menu.tools()), could_move=True)
    serial, answer = menu.serial, await menu.service.orders.preview(journey)
    if menu.serial != serial:
        return
    refusal = answer.refusal
    if refusal is None or (refusal.reason is Event.NOT_LOCALIZED and menu.service.can_look_round):
        menu.open(lambda: _preview(menu, journey, answer, why_not_exact), _OFFER_SECONDS, could_move=True)
    elif refusal.nearest and not why_not_exact and len(journey.stops) == 1:
        await open_preview(menu, replace(journey, stops=(Waypoint(Goal(*refusal.nearest), None),)), refusal.reason)
    else:
        menu.open(None)
        menu.show_notice(refusal.reason)


async def open_preview_of_spot(menu: Menu, goal: Goal) -> None:
    service, serial = menu.service, menu.serial
    refusal = await asyncio.to_thread(
        refusal_by_furniture, goal, service.learnt.furniture, service.plan.grid, service.chair.corners
    )
    if menu.serial != serial:
        return
    if refusal is None:
        await open_preview(menu, Journey((Waypoint(goal, None),)))
    elif refusal.nearest:
        await open_preview(menu, Journey((Waypoint(Goal(*refusal.nearest), None),)), refusal.reason)
    else:
        menu.open(None)
        menu.show_notice(refusal.reason)


def ask_to_confirm(
    menu: Menu,
    question: str,
    start: Callable[[PickContext], Awaitable[Refusal | None]],
    back_to: ScreenBuilder | None = None,
) -> None:
    """Asks the rider to confirm a move that has no route to show."""
    screen = lambda: Screen(name="confirm", headline=question, choices=_go_or_cancel(menu, start, back_to))  # noqa: E731
    menu.open(screen, _OFFER_SECONDS, could_move=True)


def proposal_screen(menu: Menu, proposal: Proposal) -> Screen:
    """It appears while the rider may be looking at something else, so no choice on it moves the chair."""
    words, proposals = menu.words, menu.service.proposals

    async def on_pick(_: PickContext) -> None:
        proposals.settle("seen")
        await open_preview(menu, proposal.journey)

    choices = [
        menu.choice("show_way", "eye", on_pick),
        menu.choice("decline", "cancel", lambda _: proposals.settle("declined")),
    ]
    return Screen(
        name="proposal",
        headline=words("proposal", who=proposal.by, name=_names(menu, proposal.journey)),
        detail=words("your_choice"),
        choices=[*choices, menu.help_choice()],
        goal=Spot.of(proposal.journey.stops[-1].goal),
    )


def _names(menu: Menu, journey: Journey) -> str:
    return menu.words("then").join(stop.place or menu.words("this_spot") for stop in journey.stops)


def place_choices(menu: Menu, before: tuple[Waypoint, ...] = ()) -> list[Choice]:
    def choice(place_id: int, name: str, icon: str, goal: Goal) -> Choice:
        journey = Journey((*before, Waypoint(goal, name)))
        return Choice(id=f"place:{place_id}", label=name, icon=icon).with_action(lambda _: open_preview(menu, journey))

    stored = menu.service.stored_map
    return [
        choice(place_id, place.name, place.icon, place.goal)
        for place_id, place in zip(stored.place_ids, stored.plan.places, strict=True)
    ]


def _go_or_cancel(
    menu: Menu, start: Callable[[PickContext], Awaitable[Refusal | None]], back_to: ScreenBuilder | None
) -> list[Choice]:
    async def go(context: PickContext) -> None:
        menu.open(
            lambda: Screen(name="starting", headline=menu.words("starting"), choices=[menu.help_choice()]),
            60,
            could_move=True,
        )
        serial, refusal = menu.serial, await start(context)
        if menu.serial == serial:
            menu.open(back_to, _OFFER_SECONDS, could_move=True)
        if refusal:
            menu.show_notice(refusal.reason)

    return [menu.choice("go", "go", go, moves=True), menu.link("cancel", "cancel", None), menu.help_choice()]


def _preview(menu: Menu, journey: Journey, answer: Answer, why_not_exact: Event | None) -> Screen:
    words, routes = menu.words, answer.routes

    async def start(context: PickContext) -> Refusal | None:
        return (await menu.service.orders.go(journey, context.client)).refusal

    screen = Screen(
        name="confirm",
        headline=words("go_and_back_question" if journey.and_back else "go_question", name=_names(menu, journey)),
        detail=words("turns_first"),
        choices=_go_or_cancel(menu, start, None),
        goal=Spot.of(journey.stops[-1].goal),
    )
    if routes:
        metres = sum(route.metres for route in routes)
        screen.detail = words("route_length", metres=math.ceil(metres), duration=words.duration(answer.seconds))
        screen.path = downsample(np.vstack([route.poses[:, :2] for route in routes]), 400)
        screen.goal = Spot.of(routes[len(journey.stops) - 1].end)
    if why_not_exact:
        screen.headline, screen.detail, screen.is_warning = words.of(why_not_exact), words("offer_nearest"), True
    other_way = replace(journey, and_back=not journey.and_back)
    screen.choices.append(
        menu.choice(
            "one_way" if journey.and_back else "and_back", "return", lambda _: open_preview(menu, other_way), "tool"
        )
    )
    if menu.service.plan.places and len(journey.stops) < MAX_STOPS:
        screen.choices.append(menu.link("add_stop", "plus", lambda: _next_stop(menu, journey), "tool"))
    return screen


def _next_stop(menu: Menu, journey: Journey) -> Screen:
    return Screen(
        name="next_stop",
        headline=menu.words("where_after"),
        choices=[*place_choices(menu, journey.stops), *menu.tools()],
    )
