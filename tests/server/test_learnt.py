"""What a chair has learnt, on its way from the worker to the database, the next worker and the rider."""

from contextlib import ExitStack, closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from gazeway.events import Event
from gazeway.geometry import Goal, Pose
from gazeway.jobs import InlineExecutor
from gazeway.learning.changes import ChangedThing, Changes
from gazeway.learning.evidence import Learnt
from gazeway.profile.chair import Chair
from gazeway_server.chair.learnt_state import Shown
from gazeway_server.chair.service import ChairService
from gazeway_server.database.store import Store
from gazeway_server.rider.beside_furniture import refusal_by_furniture
from gazeway_server.runtime.settings import read_settings
from gazeway_server.setup.learnt_review import _settle_doubt
from gazeway_server.worker.learnt_sender import LearntSender
from gazeway_server.worker.loop import _navigator_of
from gazeway_server.worker.messages import LearntReport
from support.loops import run_async
from support.maps import two_rooms
from testbed.layouts import home

ROOM, OTHER_WORLD = home((0, 0, 4, 3)), home((0, 0, 4, 3), solids=[(1, 1, 2, 2)])
NOTHING = Learnt.nothing(ROOM.grid)


def with_new_layer():
    return NOTHING._replace(layer=replace(NOTHING.layer))


def sender_and_reports():
    reports = []
    return LearntSender(NOTHING, ROOM.grid, 0, reports.append, InlineExecutor(), 0), reports


def test_nothing_is_sent_while_nothing_changes_and_changes_at_a_bounded_rate():
    sender, reports = sender_and_reports()
    for second in range(1000):
        sender.update(Learnt(*NOTHING), True, second)
    assert reports == []
    for second, is_still in ((1000, False), (1001, True), (1002, False), (1003, True)):
        sender.update(NOTHING, is_still, second)
    assert [report.is_new_layer for report in reports] == [False]
    for second in range(1004, 1035):
        sender.update(with_new_layer(), True, second)
    assert [report.is_new_layer for report in reports] == [False, True, True, True]


def test_what_is_being_forgotten_is_not_sent():
    (sender, reports), old = sender_and_reports(), with_new_layer()
    sender.update(old, True, 1)
    sender.discard(1)
    for second, learnt in enumerate((old, old, Learnt.nothing(ROOM.grid)), 100):
        sender.update(learnt, True, second)
    assert reports == []
    sender.update(with_new_layer(), True, 200)
    assert [report.epoch for report in reports] == [1]


@pytest.fixture
def start(tmp_path):
    """Each call is a restart of the server, without a worker."""
    with ExitStack() as resources:

        def start(plan=ROOM, world=None, chair=None):
            resources.close()
            settings = read_settings(data_dir=tmp_path, record_mb=0)
            store = resources.enter_context(closing(Store(settings.database_url)))
            service = ChairService(store, store.floors.keep(plan), chair or Chair(), settings, world)
            return resources.enter_context(closing(service))

        yield start


def report(service, data, epoch=None):
    service._on_message(LearntReport(service.learnt.epoch if epoch is None else epoch, data, True))


def test_it_reaches_the_next_worker_only_in_the_world_that_it_was_learnt_in(start):
    service = start()
    report(service, b"simulated")
    assert service._make_config().learnt == b"simulated"
    real = Chair.model_construct(drive=SimpleNamespace(is_real=True))
    service = start(chair=real)
    assert service.learnt.data is None
    report(service, b"real")
    assert start(world=OTHER_WORLD).learnt.data is None
    assert (start().learnt.data, start(chair=real).learnt.data) == (b"simulated", b"real")


def test_a_late_report_neither_undoes_a_discard_nor_goes_to_another_map(start):
    service = start()
    report(service, b"old")
    service.discard_learnt()
    report(service, b"late", epoch=0)
    service = start()
    assert service.learnt.data is None
    upstairs = service.writer.store.floors.keep(replace(OTHER_WORLD, name="Upstairs"))
    service.change_map(upstairs, upstairs, None, None)
    report(service, b"late", epoch=0)
    assert service._make_config().learnt is None
    assert start(upstairs.plan).learnt.data is None


def test_an_edit_of_the_map_keeps_the_newest_that_was_learnt(start):
    service = start()
    first = service.stored_map
    edit = service.writer.store.floors.add_version(OTHER_WORLD, first.id, first)
    report(service, b"newest")
    service.change_map(edit, edit, None, b"as it was stored a moment ago")
    assert service._make_config().learnt == b"newest"


def test_damaged_bytes_are_logged_and_the_chair_starts_unlearnt(start, caplog):
    service = start()
    report(service, b"PK damaged")
    assert len(_navigator_of(service._make_config()).navigator.learnt.layer.furniture) == 0
    assert "is damaged" in caplog.text


def test_obstacles_on_learnt_furniture_are_left_out_of_the_stream(start):
    learnt, obstacles = start().learnt, np.array([(1.5, 0.97), (3, 1)])
    assert len(learnt.without_furniture(obstacles)) == 2
    learnt.show(Shown(Changes((ChangedThing(((1, 1), (2, 1), (2, 2), (1, 2)), "", ""),))), learnt.epoch)
    assert (learnt.without_furniture(obstacles).tolist(), learnt.serial) == ([[3, 1]], 1)


def test_after_keeping_a_chair_in_doubt_is_told_where_it_stood(start):
    service, orders = start(), []
    service.worker.send, service.trips.last_pose = orders.append, Pose(1, 1, 0)
    estimate = SimpleNamespace(localized=False, candidates=(Pose(3, 2, 3.1), Pose(1.05, 1, 0)))
    service.worker.report = SimpleNamespace(snapshot=SimpleNamespace(estimate=estimate))
    run_async(_settle_doubt(service))
    assert [order.pose for order in orders] == [Pose(1.05, 1, 0)]


def test_a_spot_in_learnt_furniture_gives_way_to_one_beside_it_in_the_same_room():
    grid, bed, corners = two_rooms(0.8).grid, shapely.box(2, 2.6, 3.95, 4), Chair().corners
    refusal = refusal_by_furniture(Goal(3.85, 3.6), bed, grid, corners)
    assert refusal.reason is Event.OCCUPIED and refusal.nearest.x < 3.95
    assert 0.07 < bed.distance(shapely.Polygon(refusal.nearest.transform(corners))) < 0.2
    assert refusal_by_furniture(Goal(3, 2.4, 0), bed, grid, corners).reason is Event.NO_ROOM
    assert refusal_by_furniture(Goal(3, 2, 0), bed, grid, corners) is None
