"""Choosing on the plan: a room, then an exact spot in the magnified room, then which way to face."""

import math

import shapely

from gazeway.geometry import Goal
from gazeway.world.floor_plan import Area, FloorPlan
from gazeway_server.api.schemas import Spot
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.plan_views import around, middle_of, ninths, span_of, squared
from gazeway_server.rider.preview_screens import open_preview_of_spot
from gazeway_server.rider.screen import Bounds, Choice, PickContext, Screen, ScreenBuilder

_EXACT_WITHIN = 8.0  # m; in a wider view, picking a point zooms in instead of choosing it
_FINEST_REGION = 0.3  # m; a smaller ninth of the view is chosen instead of magnified
_ROOM_BORDER = 0.2  # m shown round a magnified room
_SNAP_METRES = 0.6  # m; a point this near a room counts as in it
_STEP_SECONDS = 45.0  # s until each of these screens closes by itself
_FACINGS = {
    "face_up": math.pi / 2,
    "face_left": math.pi,
    "face_down": -math.pi / 2,
    "face_any": None,
    "face_right": 0.0,
}


def rooms_of(plan: FloorPlan) -> list[Area]:
    return [area for area in plan.areas if area.kind == "room"]


def room_at(plan: FloorPlan, x: float, y: float) -> Area | None:
    distances = {room: room.shape.distance(shapely.Point(x, y)) for room in rooms_of(plan)}
    return min((room for room in distances if distances[room] < _SNAP_METRES), key=distances.__getitem__, default=None)


def plan_choice(menu: Menu) -> Choice:
    plan = menu.service.plan

    def on_pick(context: PickContext) -> None:
        if context.point is None:
            has_names = any(room.name for room in rooms_of(plan))
            menu.open(lambda: _rooms(menu) if has_names else _spot(menu, plan.grid.bounds, "", None), _STEP_SECONDS)
        elif room := room_at(plan, *context.point):
            _enter(menu, room)
        elif not rooms_of(plan):
            _magnify(menu, _closer(plan.grid.bounds, *context.point), "")

    return menu.choice("plan", "map", on_pick, "plan")


def _rooms(menu: Menu) -> Screen:
    def choice(number: int, room: Area) -> Choice:
        return Choice(id=f"room:{number}", label=room.name, icon="map").with_action(lambda _: _enter(menu, room))

    rooms = [choice(number, room) for number, room in enumerate(rooms_of(menu.service.plan), 1) if room.name]
    return Screen(name="rooms", headline=menu.words("which_room"), choices=[*rooms, *menu.tools()])


def _enter(menu: Menu, room: Area) -> None:
    _magnify(menu, room.shape.buffer(_ROOM_BORDER).bounds, room.name)


def _magnify(menu: Menu, view: Bounds, name: str) -> None:
    menu.push(lambda back_to: _spot(menu, view, name, back_to), _STEP_SECONDS)


def _closer(view: Bounds, x: float, y: float) -> Bounds:
    return around(x, y, min(max(span_of(view) / 3, 0.75 * _EXACT_WITHIN), span_of(view) / 1.5))


def _spot(menu: Menu, view: Bounds, name: str, back_to: ScreenBuilder | None) -> Screen:
    """A pointer picks a point. A switch, a key or a BCI narrows the view by ninths instead."""

    def on_pick(context: PickContext) -> None:
        x, y = context.point or middle_of(view)
        if context.point and span_of(view) > _EXACT_WITHIN:
            _magnify(menu, _closer(view, x, y), name)
        else:
            _ask_facing(menu, x, y)

    def on_ninth(region: Bounds) -> None:
        if span_of(region) < _FINEST_REGION:
            _ask_facing(menu, *middle_of(region))
        else:
            _magnify(menu, region, name)

    words, view = menu.words, squared(view)
    here = menu.choice("plan", "pin", on_pick, "plan").model_copy(update={"label": words("the_middle")})
    return Screen(
        name="spot",
        headline=words("where_in", name=name) if name else words("where_exactly"),
        detail=words("look_at_spot"),
        choices=[*ninths(menu.service.plan.grid, view, on_ninth), here, *menu.tools(back_to)],
        view=view,
    )


def _ask_facing(menu: Menu, x: float, y: float) -> None:
    async def face(theta: float | None) -> None:
        await open_preview_of_spot(menu, Goal(x, y, theta))

    async def on_pick(context: PickContext) -> None:
        """Points near the spot are ignored, since the gaze is still there when this screen appears."""
        dx, dy = (context.point[0] - x, context.point[1] - y) if context.point else (0.0, 0.0)
        if context.point is None or math.hypot(dx, dy) > 0.7:
            await face(math.atan2(dy, dx) if context.point else None)

    def facing(key: str, theta: float | None) -> Choice:
        return menu.choice(key, key, lambda _: face(theta))

    def screen(back_to: ScreenBuilder | None) -> Screen:
        choices = [
            *(facing(*entry) for entry in _FACINGS.items()),
            menu.choice("plan", "map", on_pick, "plan"),
            *menu.tools(back_to),
        ]
        headline, detail = menu.words("which_way"), menu.words("look_to_face")
        return Screen(
            name="facing",
            headline=headline,
            detail=detail,
            choices=choices,
            view=around(x, y, 5),
            goal=Spot.of(Goal(x, y)),
        )

    menu.push(screen, _STEP_SECONDS)
