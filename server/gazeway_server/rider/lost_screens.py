"""What the rider of a lost chair is told, and the places that look alike to choose from."""

import time

import shapely

from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.localization.relocalization import room_of
from gazeway.trips.snapshot import Snapshot
from gazeway_server.chair.pose_search import SearchArea
from gazeway_server.rider.map_screens import room_at
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.screen import Choice, PickContext, Screen
from gazeway_server.rider.whereabouts_screens import whereabouts_choice

_SEARCH_SECONDS = 8.0  # s until the chair admits that it finds nothing; at rest it searches anew every 2 s
_REFUTED_AFTER = 0.7  # s from a chosen pose, by when the worker has reported on it
_REFUTED_UNTIL = 20.0  # s for which the rider is told that it did not fit


def lost_screen(menu: Menu, snapshot: Snapshot, tools: list[Choice]) -> Screen | None:
    """None if the rider can choose a trip all the same, since the chair would first turn and look."""
    if area := menu.service.pose_search.area:
        return _within(menu, area, tools)
    if Event.WHICH_PLACE in snapshot.events:
        question = menu.words.of(Event.WHICH_PLACE) if snapshot.estimate.looking_helps else menu.words("where_are_we")
        return _which_place(menu, question, _candidates(menu), [*tools, whereabouts_choice(menu, "tool")])
    if menu.service.can_look_round:
        return None
    choices = [whereabouts_choice(menu, "main"), *tools]
    return _searching(menu, menu.words("locating"), menu.words("lost"), "lost_advice", choices)


def _within(menu: Menu, area: SearchArea, tools: list[Choice]) -> Screen:
    words, service = menu.words, menu.service
    name = area.name or words("that_part")
    ways_out = [
        whereabouts_choice(menu, "main").model_copy(update={"label": words("choose_again")}),
        menu.choice("search_everywhere", "eye", lambda _: service.pose_search.widen(service.plan)),
        *tools,
    ]
    if candidates := _candidates(menu, room_of(area.shape.exterior.coords[:-1])):
        return _which_place(menu, words("where_in", name=name), candidates, ways_out)
    return _searching(menu, words("locating_in", name=name), words("lost_in", name=name), "lost_in_advice", ways_out)


def _searching(menu: Menu, looking: str, failed: str, advice: str, choices: list[Choice]) -> Screen:
    has_failed, was_refuted = menu.service.pose_search.seconds > _SEARCH_SECONDS, _was_refuted(menu)
    return Screen(
        name="locating",
        headline=failed if has_failed else looking,
        detail=menu.words("no_match" if was_refuted else advice if has_failed else "looking_at_walls"),
        is_warning=has_failed or was_refuted,
        choices=choices,
    )


def _which_place(menu: Menu, question: str, candidates: list[Choice], others: list[Choice]) -> Screen:
    detail = menu.words("no_match" if _was_refuted(menu) else "which_number")
    return Screen(name="which_place", headline=question, detail=detail, is_warning=True, choices=[*candidates, *others])


def _was_refuted(menu: Menu) -> bool:
    return _REFUTED_AFTER < time.monotonic() - menu.pose_chosen_at < _REFUTED_UNTIL


def _candidates(menu: Menu, within: shapely.Geometry | None = None) -> list[Choice]:
    """Each keeps the number that it has on the plan."""
    return [
        _candidate(menu, number, pose)
        for number, pose in enumerate(menu.service.candidates, 1)
        if within is None or shapely.intersects_xy(within, pose.x, pose.y)
    ]


def _candidate(menu: Menu, number: int, pose: Pose) -> Choice:
    room = room_at(menu.service.plan, pose.x, pose.y)
    label = (
        menu.words("candidate_in", number=number, name=room.name)
        if room and room.name
        else menu.words("candidate", number=number)
    )
    where = ",".join(str(round(value)) for value in pose)

    def answer(_: PickContext) -> None:
        menu.pose_chosen_at = time.monotonic()
        menu.service.pose_search.set_pose(pose)

    return Choice(id=f"here:{number}:{where}", label=label).with_action(answer)
