"""The health check and the Prometheus metrics."""

from collections.abc import Iterator

from fastapi import APIRouter, Response
from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.exposition import generate_latest
from prometheus_client.registry import Collector
from pydantic import BaseModel

from gazeway_server.api.dependencies import ServiceDep
from gazeway_server.chair.service import ChairService

router = APIRouter(tags=["monitoring"])


class Health(BaseModel):
    worker: bool
    database: bool
    recorder: bool


@router.get("/healthz", responses={503: {"model": Health}})
async def health(service: ServiceDep, response: Response) -> Health:
    """Answers 503 unless all three parts work. It needs no login, and reveals nothing about the rider."""
    parts = _health(service)
    response.status_code = 200 if all(parts.values()) else 503
    return Health(**parts)


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(service: ServiceDep) -> Response:
    registry = CollectorRegistry()
    registry.register(_ChairCollector(service))
    ProcessCollector(registry=registry)
    ProcessCollector("gazeway_worker", lambda: service.worker.pid, registry=registry)
    return Response(generate_latest(registry), media_type="text/plain; version=0.0.4")


def _health(service: ChairService) -> dict[str, bool]:
    report = service.report
    recorder = not (report and report.recorder_problem)
    return {
        "worker": bool(report or service.worker.is_being_replaced),
        "database": not service.writer.problem,
        "recorder": recorder,
    }


class _ChairCollector(Collector):
    def __init__(self, service: ChairService) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        service, report = self._service, self._service.report
        yield _labelled(GaugeMetricFamily("gazeway_up", "Whether a part works.", labels=["part"]), _health(service))
        ended = CounterMetricFamily("gazeway_trips", "Trips ended since the server began.", labels=["outcome"])
        yield _labelled(ended, dict(service.trips.outcomes))
        yield GaugeMetricFamily("gazeway_open_alerts", "Alerts not yet acknowledged.", len(service.alerts.open))
        yield GaugeMetricFamily(
            "gazeway_unsent_alerts",
            "Alerts that await the webhook.",
            len(service.alerts.due) if service.settings.webhook else 0,
        )
        yield GaugeMetricFamily("gazeway_streams", "Open WebSockets.", service.viewers.streams)
        yield GaugeMetricFamily("gazeway_waiting_writes", "Changes not yet stored.", service.writer.backlog)
        if report is None:
            return
        snapshot, sensors = report.snapshot, {name: not ailment for name, ailment in report.sensors.items()}
        yield _labelled(GaugeMetricFamily("gazeway_sensor_up", "Whether a sensor works.", labels=["sensor"]), sensors)
        yield CounterMetricFamily("gazeway_cycles", "Control cycles since the worker began.", report.cycles)
        yield GaugeMetricFamily("gazeway_cycle_seconds", "The longest of the last second.", report.cycle_seconds)
        yield GaugeMetricFamily("gazeway_localized", "Whether the pose is known.", snapshot.estimate.localized)
        yield GaugeMetricFamily("gazeway_uncertainty_meters", "Of the pose.", snapshot.estimate.uncertainty)
        if snapshot.battery is not None:
            yield GaugeMetricFamily("gazeway_battery_ratio", "The battery's charge.", snapshot.battery)


def _labelled(family: GaugeMetricFamily | CounterMetricFamily, values: dict[str, bool] | dict[str, int]) -> Metric:
    for label, value in values.items():
        family.add_metric([label], value)
    return family
