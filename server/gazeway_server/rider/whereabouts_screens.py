"""The rider tells a lost chair where to search: in a room, near a place, or in a part of the plan."""

import math

import shapely

from gazeway.world.floor_plan import Area
from gazeway_server.chair.pose_search import SearchArea
from gazeway_server.rider.map_screens import room_at, rooms_of
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.plan_views import around, ninths, span_of, squared
from gazeway_server.rider.screen import Bounds, Choice, Kind, PickContext, Screen, ScreenBuilder

_PART_SPAN = 5.0  # m searched across a place or a point: about a living room
_POINTING_SPAN = 24.0  # m; in a wider view a gaze is too coarse to hit such a part, so it zooms in


def whereabouts_choice(menu: Menu, kind: Kind) -> Choice:
    first = (lambda: _rooms(menu)) if _named_areas(menu) else (lambda: _parts(menu, _whole_plan(menu), None))
    return menu.link("say_where", "map", _while_lost(menu, first), kind)


def _while_lost(menu: Menu, builder: ScreenBuilder) -> ScreenBuilder:
    def screen() -> Screen:
        report = menu.service.report
        if report and not report.snapshot.estimate.localized:
            return builder()
        menu.open(None)
        return menu.by_state()

    return screen


def _named_areas(menu: Menu) -> list[tuple[SearchArea, str]]:
    """The named rooms, and the surroundings of each place that is in none of them.

    Each comes with a label that cannot be taken for a destination's.
    """
    plan, words = menu.service.plan, menu.words
    rooms = [room for room in rooms_of(plan) if room.name]
    surroundings = [
        _part(around(place.x, place.y, _PART_SPAN), words("near", name=place.name))
        for place in plan.places
        if not any(shapely.intersects_xy(room.shape, place.x, place.y) for room in rooms)
    ]
    in_rooms = [(_room_area(room), words("in_room", name=room.name)) for room in rooms]
    return in_rooms + [(area, area.name) for area in surroundings]


def _room_area(room: Area) -> SearchArea:
    return SearchArea(room.name, room.shape)


def _part(view: Bounds, name: str = "") -> SearchArea:
    return SearchArea(name, shapely.box(*view))


def _whole_plan(menu: Menu) -> Bounds:
    return squared(menu.service.plan.grid.bounds)


def _rooms(menu: Menu) -> Screen:
    def choice(number: int, area: SearchArea, label: str) -> Choice:
        return Choice(id=f"area:{number}", label=label, icon="map").with_action(lambda _: _search(menu, area))

    def on_plan(context: PickContext) -> None:
        if context.point:
            _point(menu, _whole_plan(menu), *context.point)
        else:
            _magnify(menu, _whole_plan(menu))

    rooms = [choice(number, *named) for number, named in enumerate(_named_areas(menu), 1)]
    return Screen(
        name="whereabouts",
        headline=menu.words("which_room_in"),
        detail=menu.words("how_to_say_room"),
        choices=[*rooms, menu.choice("plan", "map", on_plan, "plan"), *menu.tools()],
    )


def _parts(menu: Menu, view: Bounds, back_to: ScreenBuilder | None) -> Screen:
    """A pointer picks a point. A switch, a key or a BCI narrows the view by ninths instead."""

    def on_plan(context: PickContext) -> None:
        if context.point:
            _point(menu, view, *context.point)
        else:
            _search(menu, _part(view))

    def on_ninth(region: Bounds) -> None:
        if span_of(region) > math.sqrt(3) * _PART_SPAN:  # its own ninths would be nearer to a part's size
            _magnify(menu, region)
        else:
            _search(menu, _part(region))

    whole = menu.choice("plan", "map", on_plan, "plan").model_copy(update={"label": menu.words("all_of_this")})
    return Screen(
        name="whereabouts",
        headline=menu.words("where_are_we"),
        detail=menu.words("how_to_say_part"),
        choices=[*ninths(menu.service.plan.grid, view, on_ninth), whole, *menu.tools(back_to)],
        view=view,
    )


def _point(menu: Menu, view: Bounds, x: float, y: float) -> None:
    if span_of(view) > _POINTING_SPAN:
        _magnify(menu, around(x, y, span_of(view) / 3))
    elif room := room_at(menu.service.plan, x, y):
        _search(menu, _room_area(room))
    else:
        _search(menu, _part(around(x, y, _PART_SPAN)))


def _magnify(menu: Menu, view: Bounds) -> None:
    menu.push(lambda back_to: _while_lost(menu, lambda: _parts(menu, view, back_to))())


def _search(menu: Menu, area: SearchArea) -> None:
    menu.service.pose_search.narrow_to(area)
    menu.open(None)
