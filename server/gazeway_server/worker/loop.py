"""The real-time control loop: it reads the sensors, steps the navigator and sends the drive command."""

import gc
import logging
import queue
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from gazeway.compiled import when_compiling
from gazeway.flight.recorder import RecordedNavigator
from gazeway.geometry import Twist
from gazeway.learning.storage import read_learnt
from gazeway.mapping.observation import ObservationSampler
from gazeway.perception.readings import Reading
from gazeway.profile.chair import CYCLE
from gazeway.simulation.scenario import FaultKind, Scenario
from gazeway.simulation.simulator import Simulator
from gazeway.simulation.warm_up import warm_up_kernels
from gazeway.trips.orders import ForgetLearnt, Heartbeat, Order, Reset, Stop
from gazeway.trips.snapshot import Snapshot
from gazeway.trips.trip_metrics import TripMeter
from gazeway_server.cli.progress import COMPILING
from gazeway_server.runtime.log_setup import configure_logs
from gazeway_server.worker.channel import Channel
from gazeway_server.worker.learnt_sender import LearntSender
from gazeway_server.worker.messages import DiscardLearnt, PlayScenario, SendObservations, WorkerConfig, WorkerReport
from gazeway_server.worker.platforms import RealPlatform, platform_of

_REPORT_INTERVAL = 0.04  # seconds of wall time
_MAX_CATCH_UP = 0.1  # s of lag that a simulated chair may make up


def _navigator_of(config: WorkerConfig) -> RecordedNavigator:
    navigator = partial(
        RecordedNavigator,
        config.plan,
        config.chair,
        config.recording_folder,
        lambda: ThreadPoolExecutor(1),
        config.latched,
    )
    if config.learnt is not None:
        try:
            return navigator(read_learnt(config.learnt, config.plan.grid))
        except Exception as error:  # whatever is wrong with the stored bytes, the chair must start
            logging.getLogger(__name__).warning("The chair starts without what it had learnt: %s", error)
    return navigator()


class ControlLoop:
    def __init__(self, config: WorkerConfig, inbox: "queue.SimpleQueue[Any]", channel: Channel) -> None:
        plan, chair = config.plan, config.chair
        configure_logs(config.log_format)
        self._has_compiled = False
        when_compiling(self._note_compiling)
        self._recorded = _navigator_of(config)
        self._navigator, self._meter, self._cycles = self._recorded.navigator, TripMeter(chair), 0
        warm_up_kernels(chair)
        self._resources = ExitStack()
        self._resources.callback(self._recorded.close)
        self._platform = self._resources.enter_context(
            platform_of(config.world or plan, chair, config.parked or config.last_pose, config.is_first)
        )
        self._simulator = self._platform if isinstance(self._platform, Simulator) else None
        if self._simulator and config.additions:
            self._simulator.play(config.additions)
        if config.last_pose:
            self._navigator.localizer.hint(config.last_pose)
        self._period = CYCLE / config.time_scale
        self._inbox, self._channel = inbox, channel
        self._readings: list[Reading] = []
        self._orders: list[Order] = [config.preferences]
        self._command, self._reported_at = Twist(), 0.0
        self._cycle_seconds: deque[float] = deque(maxlen=round(1 / CYCLE))
        self._server_is_gone = False
        self._chair, self._observer = chair, ObservationSampler(chair) if config.sends_observations else None
        self._learnt_sender = (learnt := self._navigator.learnt) and LearntSender(
            learnt, plan.grid, config.learnt_epoch, channel.send, ThreadPoolExecutor(1), time.monotonic()
        )
        gc.freeze()  # a full collection of all that start-up made would take several cycles

    def run(self) -> None:
        """Runs until the server has gone and the chair has stopped."""
        simulator, due = self._simulator, time.monotonic()
        with self._resources:
            while not (self._server_is_gone and self._command == Twist()):
                time.sleep(max(0.0, due - time.monotonic()))
                self._readings += self._platform.read()
                self._take_messages()
                if not self._has_fault("late_cycle"):
                    self._navigate()
                if simulator:
                    simulator.advance()
                # A real chair must not catch up with short cycles, since its acceleration ramps assume full ones.
                due = max(due + self._period, time.monotonic() - (_MAX_CATCH_UP if simulator else 0.0))

    def _note_compiling(self) -> None:
        self._has_compiled = True
        logging.getLogger(__name__).warning(COMPILING)

    def _has_fault(self, kind: FaultKind) -> bool:
        return bool(self._simulator and self._simulator.faults.has(kind))

    def _navigate(self) -> None:
        wall_time = time.monotonic()
        self._command, snapshot = self._recorded.step(self._readings, self._orders, self._platform.now, wall_time)
        self._platform.send(self._command)
        self._readings, self._orders = [], []
        self._cycle_seconds.append(time.monotonic() - wall_time)
        for notice in snapshot.notices:
            self._channel.send(notice)
        percept, self._cycles = self._navigator.percept, self._cycles + 1
        self._meter.update(snapshot, percept)
        if self._observer and (observation := self._observer.of(percept)):
            self._channel.send(observation)
        if self._learnt_sender and (learnt := self._navigator.learnt):
            self._learnt_sender.update(learnt, snapshot.twist.is_still and not snapshot.trip, wall_time)
        if snapshot.notices or wall_time - self._reported_at >= _REPORT_INTERVAL:
            self._channel.send_latest(self._report(snapshot, wall_time))
            self._reported_at = wall_time

    def _report(self, snapshot: Snapshot, wall_time: float) -> WorkerReport:
        return WorkerReport(
            snapshot=replace(snapshot, notices=()),
            truth=self._simulator.truth if self._simulator else None,
            cycle_seconds=max(self._cycle_seconds),
            odometry=self._navigator.percept.odometry,
            sensors=self._navigator.monitor.sensors,
            figures=self._meter.figures,
            recording=self._recorded.name,
            recorder_problem=self._recorded.problem,
            has_compiled=self._has_compiled,
            cycles=self._cycles,
            time=time.time() - (time.monotonic() - wall_time),
        )

    def _take_messages(self) -> None:
        for _ in range(self._inbox.qsize()):
            match self._inbox.get():
                case None:
                    self._server_is_gone = True
                    self._orders.append(Stop())
                case PlayScenario(None) if self._simulator:
                    self._simulator.clear()
                case PlayScenario(Scenario() as scenario) if self._simulator:
                    self._simulator.play(scenario)
                case SendObservations(is_on):
                    self._observer = ObservationSampler(self._chair) if is_on else None
                case DiscardLearnt(epoch):
                    self._orders.append(ForgetLearnt())
                    if self._learnt_sender:
                        self._learnt_sender.discard(epoch)
                case Heartbeat() if self._has_fault("no_heartbeat"):
                    pass
                case Reset() as order if isinstance(self._platform, RealPlatform):
                    self._platform.reset()
                    self._orders.append(order)
                case order:
                    self._orders.append(order)
