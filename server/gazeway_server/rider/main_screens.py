"""The screens that follow from the chair's state: choosing, travelling, paused, and unable to drive."""

import math

from gazeway.events import Consequence, Event
from gazeway.geometry import Goal, Pose
from gazeway.planning.planner import Refusal
from gazeway.trips.orders import Pause, Reset
from gazeway.trips.snapshot import Snapshot, Status
from gazeway_server.chair.journey import Journey, Waypoint
from gazeway_server.chair.service import ChairService
from gazeway_server.database.models import TripRow
from gazeway_server.rider.lost_screens import lost_screen
from gazeway_server.rider.map_screens import plan_choice
from gazeway_server.rider.menu import Menu
from gazeway_server.rider.nudge_screen import open_nudges
from gazeway_server.rider.preview_screens import ask_to_confirm, open_preview, place_choices, proposal_screen
from gazeway_server.rider.screen import Choice, PickContext, Screen
from gazeway_server.rider.settings_screens import SPEEDS, settings_screen
from gazeway_server.rider.whereabouts_screens import whereabouts_choice
from gazeway_server.rider.words import Translations


def make_menu(service: ChairService, words: Translations) -> Menu:
    menu: Menu = Menu(service, words, lambda: _by_state(menu))
    return menu


def _by_state(menu: Menu) -> Screen:
    service, words = menu.service, menu.words
    if service.report is None:
        return _standing_by(menu, "fault", words.of(service.worker.unavailable_reason), words("restarting"))
    snapshot, trip = service.report.snapshot, service.trips.current
    if trip:
        return _paused(menu, trip) if snapshot.status is Status.PAUSED else _travelling(menu, trip, snapshot)
    if service.is_moving:
        headline = words("stopping" if snapshot.status is Status.STOPPING else "starting")
        headline = words.of(Event.HELPER_DRIVES) if Event.HELPER_DRIVES in snapshot.events else headline
        return Screen(name="stopping", headline=headline, choices=[menu.help_choice()])
    if snapshot.status is Status.FAULT:
        screen = _standing_by(menu, "fault", words.of(snapshot.events[0]), words("stays_still"))
        if any(event.latches for event in snapshot.events):
            screen.choices.insert(0, menu.choice("all_clear", "chosen", lambda _: service.send(Reset())))
        return screen
    if not snapshot.estimate.localized and (lost := lost_screen(menu, snapshot, _standing_tools(menu))):
        return lost
    if proposal := service.proposals.with_standing("waiting"):
        return proposal_screen(menu, proposal)
    return _home_screen(menu)


def _standing_by(menu: Menu, name: str, headline: str, detail: str) -> Screen:
    return Screen(name=name, headline=headline, detail=detail, is_warning=True, choices=_standing_tools(menu))


def _standing_tools(menu: Menu) -> list[Choice]:
    return [menu.help_choice(), _rest(menu), _settings(menu)]


def _home_screen(menu: Menu) -> Screen:
    words, service, notice = menu.words, menu.service, menu.notice
    warnings = (
        [event for event in service.report.snapshot.events if event is Event.BATTERY_FADING] if service.report else []
    )
    hint = words("how_to_choose" if service.plan.places else "how_to_choose_spot")
    resume = service.trips.resumable
    third = menu.choice("resume", "play", lambda _: open_preview(menu, resume), "tool") if resume else _settings(menu)
    if service.can_look_round:
        hint, third = words("unsure"), third if resume else whereabouts_choice(menu, "tool")
    more = menu.link("more", "more", lambda: _more(menu), "tool")
    return Screen(
        name="home",
        headline=words.of(notice) if notice else words("where_to"),
        detail=words.of(warnings[0]) if warnings else words("where_next") if notice else hint,
        is_warning=menu.has_warning,
        choices=[*place_choices(menu), plan_choice(menu), menu.help_choice(), _rest(menu), third, more],
    )


def _more(menu: Menu) -> Screen:
    choices = [
        menu.choice("nudges", "nudges", lambda _: open_nudges(menu)),
        menu.choice("on_the_plan", "map", plan_choice(menu).take),
        _settings(menu).model_copy(update={"kind": "main"}),
        *_go_back(menu, menu.service.trips.last),
    ]
    if menu.service.can_look_round:
        choices.append(whereabouts_choice(menu, "main"))
    if menu.service.rider_state.help:
        choices.append(menu.choice("cancel_help", "cancel", lambda _: menu.service.rider_state.end_help()))
    return Screen(name="more", headline=menu.words("what_else"), choices=[*choices, *menu.tools()])


def _travelling(menu: Menu, trip: TripRow, snapshot: Snapshot) -> Screen:
    words, service = menu.words, menu.service
    seconds = snapshot.trip.seconds_left if snapshot.trip else 0.0
    by_status = {
        Status.DRIVING: words("nearly_there") if seconds < 4 else words("there_in", duration=words.duration(seconds))
    }
    by_status |= {Status.STOPPING: words("stopping"), Status.STARTING: words("starting")}
    detail, event = by_status.get(snapshot.status, words("finding_way")), next(iter(snapshot.events), None)
    if event:
        detail = words.of(event) if snapshot.status is not Status.DRIVING else f"{detail} {words.of(event)}"
    speed = service.rider_state.settings.speed

    def pace(key: str, share: float) -> Choice:
        return menu.choice(key, key, lambda _: service.save_settings(speed=share))

    choices = [
        menu.choice("pause", "pause", lambda _: service.send(Pause())),
        pace("slower", max((share for share in SPEEDS if share < speed), default=speed)),
        pace("faster", min((share for share in SPEEDS if share > speed), default=speed)),
        menu.help_choice(),
    ]
    return Screen(
        name="travelling",
        headline=words("going_to", name=_next_stop(menu, trip)),
        detail=detail,
        is_warning=bool(event and event.consequence is Consequence.WAIT),
        choices=choices,
    )


def _paused(menu: Menu, trip: TripRow) -> Screen:
    words, name = menu.words, _next_stop(menu, trip)

    async def go_on(context: PickContext) -> Refusal | None:
        return (await menu.service.orders.resume(context.client)).refusal

    def elsewhere() -> Screen:
        return Screen(
            name="elsewhere",
            headline=words("where_to"),
            choices=[*place_choices(menu), plan_choice(menu), *menu.tools()],
        )

    choices = [
        menu.choice("resume", "play", lambda _: ask_to_confirm(menu, words("go_on_question", name=name), go_on)),
        *_go_back(menu, trip),
        menu.link("elsewhere", "pin", elsewhere),
    ]
    tools = _standing_tools(menu)
    return Screen(
        name="paused", headline=words("paused"), detail=words("next_is", name=name), choices=[*choices, *tools]
    )


def _next_stop(menu: Menu, trip: TripRow) -> str:
    if trip.stops_reached >= len(trip.stops):
        return menu.words("the_start")
    return trip.stops[trip.stops_reached]["place"] or menu.words("this_spot")


def _go_back(menu: Menu, trip: TripRow | None) -> list[Choice]:
    if not (trip and trip.track):
        return []
    origin = Pose(*trip.track[0][1:])
    near = (place.name for place in menu.service.plan.places if origin.is_near(Pose(place.x, place.y), 0.2, math.pi))
    journey = Journey((Waypoint(Goal(*origin), next(near, menu.words("the_start"))),))
    return [menu.choice("go_back", "return", lambda _: open_preview(menu, journey))]


def _settings(menu: Menu) -> Choice:
    return menu.link("settings", "settings", lambda: settings_screen(menu), "tool")


def _rest(menu: Menu) -> Choice:
    def resting() -> Screen:
        choices = [menu.help_choice(), menu.link("wake", "eye", None, "tool")]
        return Screen(
            name="resting", headline=menu.words("resting"), detail=menu.words("look_anywhere"), choices=choices
        )

    return menu.choice("rest", "rest", lambda _: menu.open(resting, math.inf), "tool")
