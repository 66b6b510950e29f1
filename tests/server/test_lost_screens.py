"""The menu of a lost chair, on a worker whose reports the test writes."""

import time
from contextlib import ExitStack, closing
from dataclasses import replace

import pytest
import shapely

from gazeway.events import Event
from gazeway.geometry import Pose, Twist
from gazeway.localization.localizer import Estimate
from gazeway.profile.chair import Chair
from gazeway.trips.orders import SetPose
from gazeway.trips.snapshot import Snapshot, Status
from gazeway_server.chair.service import ChairService
from gazeway_server.database.store import Store
from gazeway_server.rider.main_screens import make_menu
from gazeway_server.rider.screen import PickContext
from gazeway_server.rider.words import Translations
from gazeway_server.runtime.settings import read_settings
from gazeway_server.worker.messages import WorkerReport
from support.loops import run_async
from testbed.layouts import home

IN_KITCHEN, IN_STUDY = Pose(7, 2, 0), Pose(9.1, 5.77, 1)  # the second in its doorway


class LostChair:
    def __init__(self, service, monkeypatch):
        self.service, self.menu, self.orders = service, make_menu(service, Translations()), []
        self._now = time.monotonic()
        monkeypatch.setattr(time, "monotonic", lambda: self._now)
        service.worker.send = self.orders.append
        self.report()

    def report(self, *candidates, after=0, asks=False, localized=False):
        self._now += after
        estimate, events = Estimate(localized=localized, candidates=candidates), (Event.WHICH_PLACE,) * asks
        status = Status.READY if localized else Status.LOCATING
        snapshot = Snapshot(0, status, estimate, Twist(), None, None, events, (), None, None)
        self.service.worker.report = WorkerReport(snapshot, None, 0, Pose(), {}, None, None, None, False, 0, 0)
        self.service._on_message(self.service.report)
        return self.menu.screen

    def pick(self, *names, point=None):
        for name in names:
            choice = next(choice for choice in self.menu.screen.choices if name in (choice.label, choice.id))
            run_async(self.menu.pick(choice, PickContext("", point)))
            assert {"help", "stop"} <= {choice.id for choice in self.menu.screen.choices}
        return self.menu.screen

    def searches(self, x, y):
        return shapely.intersects_xy(shapely.Polygon(self.orders[-1].corners), x, y)


@pytest.fixture
def lost_on(tmp_path, monkeypatch):
    with ExitStack() as resources:

        def lost_on(plan):
            settings = read_settings(data_dir=tmp_path)
            store = resources.enter_context(closing(Store(settings.database_url)))
            service = ChairService(store, store.floors.keep(plan), Chair(), settings)
            return LostChair(resources.enter_context(closing(service)), monkeypatch)

        yield lost_on


def labels(screen):
    return [choice.label for choice in screen.choices if choice.kind == "main"]


def test_the_rider_is_told_of_each_step_and_can_choose_again(lost_on, flat):
    chair = lost_on(flat)
    assert chair.menu.screen.headline == "Finding where we are…"
    assert chair.report(after=9).headline == "The chair cannot find where it is."
    assert chair.pick("Say where we are", "In Bedroom").headline == "Bedroom: looking…"
    assert chair.searches(3.3, 5.9) and not chair.searches(5.1, 7)
    assert chair.report(IN_STUDY, after=9).headline == "Bedroom: nothing there fits."
    chair.pick("Choose again", "In Study")
    assert labels(chair.report(IN_KITCHEN, IN_STUDY)) == ["2: Study", "Choose again", "Look everywhere"]
    assert chair.pick("Look everywhere").name == "home" and chair.searches(1, 1) and chair.searches(12, 9)
    chair.pick("Say where we are", "In Kitchen", "1: Kitchen")
    assert chair.orders[-1] == SetPose(IN_KITCHEN)
    assert "not what the chair sees" in chair.report(after=2).detail


def test_the_question_goes_when_the_chair_finds_itself_and_the_room_when_its_worker_ends(lost_on, flat):
    chair = lost_on(flat)
    chair.report(IN_KITCHEN, IN_STUDY, asks=True)
    assert chair.pick("Say where we are", "plan", "Back", "Back").name == "which_place"
    chair.pick("Say where we are", "plan")
    assert chair.report(localized=True).name == "home"
    chair.report()
    chair.pick("Say where we are", "In Hall")
    chair.service._on_message(None)
    assert chair.report(after=20).headline == "Finding where we are…"


def test_floor_without_a_named_room_is_found_by_its_place_or_on_the_plan(lost_on, flat):
    chair = lost_on(flat)
    assert labels(chair.pick("Say where we are"))[-2:] == ["In Study", "Near Front door"]
    assert chair.pick("plan", point=(11.5, 5)).headline == "That part of the plan: looking…"
    assert chair.searches(12, 5.5) and not chair.searches(9, 5)


def test_a_map_without_rooms_offers_its_places(lost_on, flat):
    chair = lost_on(replace(flat, areas=()))
    chair.pick("Say where we are", "Near Kitchen")
    assert chair.searches(6, 3) and not chair.searches(3, 2)


def test_a_large_bare_map_is_narrowed_by_ninths_or_by_pointing(lost_on):
    chair = lost_on(home((0, 0, 60, 3), resolution=0.1))
    assert [choice.label for choice in chair.pick("Say where we are").choices if choice.region] == ["4", "5", "6"]
    assert chair.pick("6", "6").name == "locating"
    assert chair.searches(58, 1.5) and not chair.searches(50, 1.5)
    assert chair.pick("Choose again").name == chair.pick("plan", point=(20, 1)).name == "whereabouts"
    chair.pick("plan", point=(22, 1))
    assert chair.searches(23, 2) and not chair.searches(18, 2)


def test_carers_are_alerted_after_a_minute_even_if_the_question_comes_and_goes(lost_on, flat):
    chair = lost_on(flat)
    for second in range(61):
        assert not chair.service.alerts.open
        chair.report(IN_KITCHEN, IN_STUDY, after=0.99, asks=second % 2 == 0)
    (alert,) = chair.service.alerts.open
    assert alert.code == "not_localized" and "on the dashboard" in alert.message
