"""A shop's figures for Prometheus. Times are in the shop's own unit."""

from collections.abc import Iterable, Iterator, Mapping

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ...protocols.state.views import Live
from ...shop.ticks import UNIT
from ..snapshot import Snapshot

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def exposition(snapshot: Snapshot, live: Live, streams: int) -> bytes:
    """`live` is fresher than the snapshot, which waits for a forecast."""
    registry = CollectorRegistry()
    registry.register(_Figures([*_health(live), *_present(snapshot, streams), *_history(snapshot)]))
    return generate_latest(registry)


class _Figures(Collector):
    def __init__(self, metrics: list[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> Iterable[Metric]:
        return self._metrics


def _present(snapshot: Snapshot, streams: int) -> Iterator[Metric]:
    live, forecast, shop = snapshot.live, snapshot.forecast, snapshot.live.situation.shop
    for name, meaning, value in (
        ("now", "The shop's clock.", live.clock / UNIT),
        ("forecast_makespan", "When the known work is expected to end.", forecast.makespan / UNIT),
        ("forecast_lower_bound", "No plan can end the known work before this.", forecast.lower_bound / UNIT),
        ("jobs_unfinished", "Jobs in the shop.", len(forecast.jobs)),
        ("jobs_blocked", "Jobs that no machine can take, as after a breakdown.", len(forecast.blocked)),
        ("jobs_forecast_late", "Unfinished jobs that are expected to be late.", forecast.late_jobs),
        ("operations_running", "Operations that hold a machine.", len(snapshot.running)),
        ("roles_missing", "Roles that the manager does not hear from.", len(live.missing)),
        ("streams_open", "Dashboards and other readers of a stream.", streams),
    ):
        yield GaugeMetricFamily(f"flowshop_{name}", meaning, value)
    stages = [stage.name for stage in shop.stages]
    queues, use = dict(zip(stages, snapshot.queues, strict=True)), dict(zip(stages, snapshot.use, strict=True))
    down = {machine.name: machine.down_until is not None for machine in live.situation.machines}
    yield _gauges("stage_queue", "Jobs that wait at a stage.", "stage", queues)
    yield _gauges("stage_use_ratio", "The share of its open time that a stage has worked.", "stage", use)
    yield _gauges("machine_down", "1 while a machine is down.", "machine", down)


def _health(live: Live) -> Iterator[Metric]:
    troubled = {trouble.kind for trouble in live.troubles}
    kinds = {kind: kind in troubled for kind in ("write", "plan", "agents")}
    yield _gauges("trouble", "1 while the shop cannot write, cannot plan, or lacks agents.", "kind", kinds)
    progress = live.progress
    for name, meaning, value in (
        ("ready", "1 while the shop has no trouble.", not troubled),
        ("plan_running_seconds", "How long the plan in hand has taken so far.", progress.seconds if progress else 0),
        ("plan_progress_ratio", "How much of the plan in hand is done.", (progress and progress.share) or 0),
        ("machines_away", "Machines whose own agent is absent.", len(live.away)),
        ("operations_overdue", "Machines whose operation is past its expected end.", len(live.overdue)),
    ):
        yield GaugeMetricFamily(f"flowshop_{name}", meaning, value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"flowshop_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _history(snapshot: Snapshot) -> Iterator[Metric]:
    totals = snapshot.totals
    for name, meaning, value in (
        ("operations_finished", "Operations that have ended.", totals.operations),
        ("operations_interrupted", "Operations whose work was lost.", totals.lost),
        ("operations_retracted", "Ended operations that were taken back.", totals.retracted_operations),
        ("jobs_finished", "Jobs that have ended.", totals.finished_jobs),
        ("jobs_late", "Jobs that ended after their due date.", totals.late_jobs),
        ("plans", "Plans made.", totals.plans),
        ("planning_seconds", "Time that the strategy has spent computing.", totals.planning_seconds),
        ("messages", "Messages between agents.", snapshot.live.messages),
    ):
        yield CounterMetricFamily(f"flowshop_{name}", meaning, value)
    events = CounterMetricFamily("flowshop_events", "Events applied.", labels=["type"])
    for kind, count in sorted(totals.events.items()):
        events.add_metric([kind], count)
    yield events
