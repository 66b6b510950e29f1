"""Runs the navigator and the simulated chair by the clock."""

import gc
import queue
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from gazeway.chair import CYCLE
from gazeway.errors import GazewayError
from gazeway.geometry import Twist
from gazeway.navigator import Navigator
from gazeway.perception.readings import Reading
from gazeway.simulation.parking import parking_spot
from gazeway.simulation.rehearsal import rehearse
from gazeway.simulation.scenario import Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import Heartbeat, Order, Stop
from gazeway_server.cli.progress import announce_compiling
from gazeway_server.worker.channel import Channel
from gazeway_server.worker.messages import Briefing, Report, Stage

_REPORT_EVERY = 0.04  # seconds of wall time
_LONGEST_CATCH_UP = 0.1


class ControlLoop:
    def __init__(self, briefing: Briefing, inbox: "queue.SimpleQueue[Any]", channel: Channel) -> None:
        plan, chair = briefing.plan, briefing.chair
        announce_compiling()
        start = parking_spot(plan, chair, briefing.last_pose)
        if start is None:
            raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")
        self._navigator = Navigator(plan, chair, executor=lambda: ThreadPoolExecutor(1), latched=briefing.latched)
        self._simulator = Simulator(plan, chair, start)
        rehearse(chair)
        if briefing.last_pose:
            self._navigator.localizer.hint(briefing.last_pose)
        self._period = CYCLE / briefing.time_scale
        self._inbox, self._channel = inbox, channel
        self._readings: list[Reading] = []
        self._orders: list[Order] = [briefing.preferences]
        self._command, self._reported_at = Twist(), 0.0
        self._cycle_seconds: deque[float] = deque(maxlen=round(1 / CYCLE))
        self._server_is_gone = False
        gc.freeze()  # a full collection of all that start-up made would take several cycles

    def run(self) -> None:
        """Until the server has gone and the chair stands."""
        simulator, due = self._simulator, time.monotonic()
        while True:
            self._readings += simulator.read()
            self._take_messages()
            if not simulator.faults.has("late_cycle"):
                self._navigate()
            simulator.advance()
            if self._server_is_gone and self._command == Twist():
                return
            due = max(due + self._period, time.monotonic() - _LONGEST_CATCH_UP)
            time.sleep(max(0.0, due - time.monotonic()))

    def _navigate(self) -> None:
        simulator, wall_time = self._simulator, time.monotonic()
        self._command, snapshot = self._navigator.step(self._readings, self._orders, simulator.now, wall_time)
        simulator.drive.send(self._command, simulator.now)
        self._readings, self._orders = [], []
        self._cycle_seconds.append(time.monotonic() - wall_time)
        for notice in snapshot.notices:
            self._channel.send(notice)
        if snapshot.notices or wall_time - self._reported_at >= _REPORT_EVERY:
            self._channel.offer(Report(replace(snapshot, notices=()), simulator.truth, max(self._cycle_seconds)))
            self._reported_at = wall_time

    def _take_messages(self) -> None:
        for _ in range(self._inbox.qsize()):
            match self._inbox.get():
                case None:
                    self._server_is_gone = True
                    self._orders.append(Stop())
                case Stage(None):
                    self._simulator.clear()
                case Stage(Scenario() as scenario):
                    self._simulator.play(scenario)
                case Heartbeat() if self._simulator.faults.has("no_heartbeat"):
                    pass
                case order:
                    self._orders.append(order)
