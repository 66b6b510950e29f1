"""Runs the navigator and the simulated chair by the clock."""

import gc
import queue
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from gazeway.chair import CYCLE
from gazeway.errors import GazewayError
from gazeway.geometry import Twist
from gazeway.navigator import Navigator
from gazeway.simulation.parking import parking_spot
from gazeway.simulation.rehearsal import rehearse
from gazeway.simulation.simulator import Simulator
from gazeway.trips.orders import Order, Stop
from gazeway_server.cli.progress import announce_compiling
from gazeway_server.worker.channel import Channel
from gazeway_server.worker.messages import Briefing

_REPORT_EVERY = 0.04  # seconds of wall time
_LONGEST_CATCH_UP = 0.1


class ControlLoop:
    def __init__(self, briefing: Briefing, inbox: "queue.SimpleQueue[Any]", channel: Channel) -> None:
        plan, chair = briefing.plan, briefing.chair
        announce_compiling()
        start = parking_spot(plan, chair, briefing.last_pose)
        if start is None:
            raise GazewayError(f"the chair fits nowhere on the map {plan.name}; check its scale")
        self._navigator = Navigator(plan, chair, executor=lambda: ThreadPoolExecutor(1))
        self._simulator = Simulator(plan, chair, start)
        rehearse(chair)
        if briefing.last_pose:
            self._navigator.localizer.hint(briefing.last_pose)
        self._period = CYCLE / briefing.time_scale
        self._inbox, self._channel = inbox, channel
        self._server_is_gone = False
        gc.freeze()  # a full collection of all that start-up made would take several cycles

    def run(self) -> None:
        """Until the server has gone and the chair stands."""
        simulator, due, reported = self._simulator, time.monotonic(), 0.0
        while True:
            wall_time = time.monotonic()
            command, snapshot = self._navigator.step(simulator.read(), self._orders(), simulator.now, wall_time)
            simulator.drive.send(command, simulator.now)
            simulator.advance()
            for notice in snapshot.notices:
                self._channel.send(notice)
            if snapshot.notices or wall_time - reported >= _REPORT_EVERY:
                self._channel.offer(replace(snapshot, notices=()))
                reported = wall_time
            if self._server_is_gone and command == Twist():
                return
            due = max(due + self._period, time.monotonic() - _LONGEST_CATCH_UP)
            time.sleep(max(0.0, due - time.monotonic()))

    def _orders(self) -> list[Order]:
        orders: list[Order] = []
        for _ in range(self._inbox.qsize()):
            message = self._inbox.get()
            self._server_is_gone = self._server_is_gone or message is None
            orders.append(message or Stop())
        return orders
