"""The state of the service's parts, for `/health/ready` and for Prometheus."""

import asyncio
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal, TypeVar, get_args

from prometheus_client.core import CounterMetricFamily, Metric
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector

from store.activity import LIVE_SECONDS, Activity, Monitor
from store.database import Database, UnavailableError
from store.faults import FAULTS, FaultKind, MetFault
from store.jobs import State
from store.outbox import Outbox
from store.schema import NewerSchemaError, refuse_newer
from worker.dispatcher import Dispatcher

T = TypeVar("T")

Trouble = Literal[
    "database_read_only",
    MetFault,
    "newer_schema",
    "broker_unreachable",
    "no_workers",
    "no_progress",
    "upkeep_failing",
    "sign_in_unreachable",
]
_STALLED_SECONDS = 300


class Vitals(Collector):
    """Read at each call, so every process reports the same of the database."""

    def __init__(self, database: Database, dispatcher: Dispatcher) -> None:
        self.database, self.dispatcher, self.monitor = database, dispatcher, Monitor(database)
        self._started = time.monotonic()
        self._threads = ThreadPoolExecutor(2)

    async def read(self, question: Callable[[], T]) -> T:
        """In threads of its own, so that it does not wait behind requests."""
        return await asyncio.wrap_future(self._threads.submit(question))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    def troubles(self) -> list[Trouble]:
        """Raises UnavailableError without the database."""
        try:
            with self.database.reading() as connection:
                refuse_newer(connection)
        except NewerSchemaError:
            return ["newer_schema"]
        activity = self.monitor.activity()
        # Workers that start with the service need a moment to be heard from.
        starting = time.monotonic() < self._started + LIVE_SECONDS
        found: dict[Trouble, bool] = {
            "database_read_only": not self.database.is_writable(),
            **_lately_met(activity),
            "broker_unreachable": not self.dispatcher.reaches_workers,
            "no_workers": not activity.live_workers and not starting,
            "no_progress": max(activity.seconds_without_progress.values()) > _STALLED_SECONDS,
            "upkeep_failing": any(self.dispatcher.failing.values()),
        }
        return [name for name, present in found.items() if present]

    def collect(self) -> Iterator[Metric]:
        try:
            stored = list(self._from_database())
        except UnavailableError:
            stored = []
        yield Gauge("wellmargin_database_up", "Whether the database answers.", bool(stored))
        yield from stored
        faults = CounterMetricFamily(
            "wellmargin_faults", "Faults that this API and its calculators met.", labels=["kind"]
        )
        for kind in get_args(FaultKind):
            faults.add_metric([kind], FAULTS.counts[kind])
        yield faults
        if self.dispatcher.settings.broker_url:
            reached = self.dispatcher.reaches_workers
            yield Gauge("wellmargin_broker_up", "Whether the broker answers.", reached)
        yield _by(
            "task",
            "wellmargin_upkeep_failing",
            "Whether the last try of an upkeep task failed.",
            self.dispatcher.failing,
        )

    def _from_database(self) -> Iterator[Gauge]:
        (counts, waited), activity = self.monitor.counts(), self.monitor.activity()
        by_state = {state: counts.get(state, 0) for state in get_args(State)}
        yield _by("state", "wellmargin_jobs", "Stored jobs.", by_state)
        yield Gauge(
            "wellmargin_oldest_queued_seconds",
            "Age of the oldest queued job, apart from those of portfolio runs.",
            waited,
        )
        yield Gauge(
            "wellmargin_live_workers",
            "Worker processes that have been heard from lately.",
            activity.live_workers,
        )
        stalled = activity.seconds_without_progress
        yield _by(
            "work",
            "wellmargin_without_progress_seconds",
            "How long there have been unfinished jobs without a chunk of them ending.",
            {"interactive": stalled[False], "background": stalled[True]},
        )
        meaning = "Whether this API or a live worker has met the fault in the last minute."
        yield _by("kind", "wellmargin_recent_fault", meaning, _lately_met(activity))
        deliveries, oldest = Outbox(self.database).counts()
        yield _by(
            "state", "wellmargin_deliveries", "Webhook messages of the last week.", deliveries
        )
        meaning = "Age of the oldest webhook message that is still to be delivered."
        yield Gauge("wellmargin_oldest_delivery_seconds", meaning, oldest)
        writable = self.database.is_writable()
        yield Gauge("wellmargin_database_writable", "Whether the database takes writes.", writable)


def _lately_met(activity: Activity) -> dict[Trouble, bool]:
    met = {*FAULTS.recent(), *activity.faults}
    return {kind: kind in met for kind in get_args(MetFault)}


def _by(label: str, name: str, meaning: str, values: Mapping[Any, float]) -> Gauge:
    gauge = Gauge(name, meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
