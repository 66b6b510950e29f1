"""Simulated: trip after trip in the bundled flat among people and objects, with faults.

One navigator drives for eight hours of its own time. Meanwhile a live server is driven from Chromium for 20 minutes.
"""

import json
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from itertools import count

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.crowd_making import make_crowd
from benchmarks.harness import Figures, Options, failures, on_all_cores, print_table, serving
from gazeway.events import Event
from gazeway.geometry import Pose
from gazeway.profile.chair import Chair
from gazeway.simulation.contacts import Contacts
from gazeway.simulation.ride import start_ride
from gazeway.simulation.scenario import Fault, Kidnap, Object, Scenario, faults_of
from gazeway.simulation.world import World
from gazeway.trips.orders import Reset, SetPose
from gazeway.trips.snapshot import Status
from gazeway.world.floor_plan import FloorPlan, Place
from gazeway.world.loading import load_map
from testbed.chromium import launch_chromium
from testbed.pages import click
from testbed.server import Server, wait_for

_LONGEST_TRIP = 600.0


def run(options: Options) -> None:
    minutes = {"own time": 10, "live": 1.5} if options.quick else {"own time": 480, "live": 20}
    for figures in on_all_cores(_soak, list(minutes.items()), options):
        print_table([figures])


def _soak(_: Options, kind: str, minutes: float) -> Figures:
    return {"clock": kind, "minutes": minutes, **(_live if kind == "live" else _own_time)(60 * minutes)}


def next_trip(plan: FloorPlan, pose: Pose, number: int) -> tuple[Place, Scenario]:
    """Every third has a fault at some moment, and every twentieth a kidnap."""
    random = np.random.default_rng(number)
    places = [place for place in plan.places if pose.distance_to(Pose(place.x, place.y)) > 2]
    place, elsewhere = (places[index] for index in random.choice(len(places), 2, replace=False))
    at = random.uniform(2, 15)
    if number % 20 == 19:
        return place, Scenario(kidnaps=[Kidnap(time=at, to=_with_room_to_brake(plan, elsewhere))])
    crowd = Scenario()
    with suppress(AssertionError):  # the chair stands too near a wall for the crowd's maker
        crowd = make_crowd(plan, pose, place.goal, number)
    fault = Fault(kind=random.choice(faults_of(Chair())), time=at, until=at + random.uniform(1.5, 4))
    return place, crowd.model_copy(update={"faults": (fault,) if number % 3 == 2 else ()})


def _with_room_to_brake(plan: FloorPlan, place: Place) -> Pose:
    """A kidnapped chair keeps its speed, so half a metre ahead of it must be floor."""
    corners = Chair().corners * 1.3
    poses = (
        Pose(place.x, place.y, turn).compose(Pose(step))
        for step in (0, 0.3, 0.6, 0.9)
        for turn in np.arange(8) * np.pi / 4
    )
    fitting = (
        pose
        for pose in poses
        if all(plan.grid.is_floor(pose.compose(Pose(way)).transform(corners)) for way in (0, 0.5))
    )
    return next(fitting, Pose(6.0, 4.95, 0.0))


def _tally(outcomes: list[str]) -> Figures:
    return {"trips": len(outcomes), "arrived": Counter(outcomes)["arrived"], "other_outcomes": failures(outcomes)}


def _course(name: str, sizes: list[float]) -> Figures:
    return {f"{name}_mb_at_{share}_pct": sizes[(len(sizes) - 1) * share // 100] / 1e6 for share in (15, 50, 100)}


def _own_time(seconds: float) -> Figures:
    plan, chair, outcomes, sizes, counts = load_map("flat"), Chair(), [], [], Counter[str]()
    ride = start_ride(plan, chair, Pose(*plan.places[0].goal))
    simulator = ride.simulator
    for number in count():
        if simulator.now > seconds:
            break
        ride.run(0.3)
        ride.step(Reset())
        if not ride.run(20, lambda snapshot: snapshot.status is Status.READY):
            counts["was_told_where_it_is"] += 1
            ride.step(SetPose(simulator.pose))
        place, scenario = next_trip(plan, simulator.pose, number)
        simulator.play(scenario)
        ride.contacts, began = Contacts(chair, simulator.world), simulator.now
        outcome, contacts = ride.travel(place.goal), ride.contacts
        ride.run(1)
        outcomes.append((outcome or Event.INTERRUPTED).code)
        counts.update(hangs=simulator.now - began > _LONGEST_TRIP, walked_into=contacts.walked_into)
        counts.update(contacts_with_things=contacts.least_gap == 0, contacts_with_people=contacts.hit_someone)
        if contacts.least_gap == 0 or contacts.hit_someone:
            print(f"Contact on trip {number}: {contacts.first_hit or scenario.faults}", file=sys.stderr, flush=True)
        simulator.clear()
        if simulator.world.gap() == 0:  # the planner refuses such a start, so someone wheels the chair free
            simulator.play(Scenario(kidnaps=[Kidnap(to=plan.places[0].goal)]))
        ride.track, ride.notices = [], []
        sizes.append(psutil.Process().memory_info().rss)
    return _tally(outcomes) | {name: int(value) for name, value in counts.items()} | _course("process", sizes)


class _Judge(threading.Thread):
    """Of the truth in the stream. A touch counts unless the chair was still or had begun to brake for it."""

    def __init__(self, server: Server, plan: FloorPlan) -> None:
        super().__init__(daemon=True)
        self._server, self._world = server, World(plan.grid, Chair().corners, Pose())
        self._world.gap(), self._world.gap_to_person(0j)  # their kernels load now, and not amid the stream
        self.things = self.people = 0
        self.longest_silence, self.is_wanted = 0.0, True

    def run(self) -> None:
        with self._server.stream() as frames:
            heard_at, speed = time.monotonic(), 0.0
            while self.is_wanted:
                frame, world = json.loads(frames.recv()), self._world
                self.longest_silence, heard_at = (
                    max(self.longest_silence, time.monotonic() - heard_at),
                    time.monotonic(),
                )
                world.clear()
                world.add([Object(corners=corners) for corners in frame["world"]["objects"]], (), 0.0)
                world.chair_pose = Pose(**frame["world"]["pose"])
                world.advance(0.0, 0.0)
                is_touching = any(world.gap_to_person(complex(*person)) <= 0.001 for person in frame["world"]["people"])
                self.things += world.gap() == 0
                self.people += is_touching and frame["status"] == "driving" and abs(frame["speed"]) >= max(speed, 0.02)
                speed = abs(frame["speed"])


def _live(seconds: float) -> Figures:
    plan, outcomes, sizes, heaps, errors = load_map("flat"), [], [], [], []
    with serving() as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        page, processes = (
            browser.new_page(viewport={"width": 1024, "height": 768}),
            (psutil.Process(server.process.pid), server.worker),
        )
        page.on("pageerror", errors.append)
        page.goto(server.url)
        server.api.patch("/settings", json={"input": "click"})
        tools, judge, ends = page.context.new_cdp_session(page), _Judge(server, plan), time.monotonic() + seconds
        judge.start()
        for number in count(1000):
            if time.monotonic() > ends:
                break
            wait_for(lambda: server.api.post("/reset") and server.state()["status"] == "ready")
            place, scenario = next_trip(plan, Pose(**server.api.get("/frame").json()["world"]["pose"]), number)
            click(page, place.name)
            page.get_by_role("button", name="Go", exact=True).wait_for()
            server.api.post(
                "/simulation",
                content=scenario.model_dump_json(exclude_unset=True),
                headers={"Content-Type": "application/json"},
            )
            click(page, "Go")
            trip = wait_for(lambda: server.state()["trip"])["id"]
            while not (outcome := server.api.get(f"/trips/{trip}").json()["outcome"]):
                page.wait_for_timeout(500)
            page.wait_for_timeout(1500)
            server.api.delete("/simulation")
            tools.send("HeapProfiler.collectGarbage")
            outcomes.append(outcome)
            sizes.append(sum(process.memory_info().rss for process in processes))
            heaps.append(tools.send("Runtime.getHeapUsage")["usedSize"])
        assert judge.is_alive()
        judge.is_wanted = False
        judge.join()
    contacts = {"frames_touching_things": judge.things, "frames_touching_people": judge.people}
    health = {"page_errors": len(errors), "longest_silence_s": judge.longest_silence}
    return _tally(outcomes) | contacts | health | _course("server", sizes) | _course("page", heaps)
