"""The Celery back end.

A message only says that chunks are waiting. Which chunk a worker runs is decided when it claims
one in the database, so a small job never queues behind a large one's messages, and a lost
message loses nothing.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery, signals
from celery.apps import worker as celery_worker

from store.schema import NewerSchemaError
from worker import pulse
from worker.logs import configure_logs
from worker.runner import Runner, build_models, yield_to_requests
from worker.settings import Settings

log = logging.getLogger(__name__)

QUEUE = "wellmargin"
TASK = "wellmargin.drain"
_TIMEOUT = 3.0
_UNPROMPTED_SECONDS = 5.0


def _verifying(url: str) -> str:
    """kombu's default is to accept any certificate. Ours is to verify its chain and host name."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    query = {"ssl_cert_reqs": "required", **dict(parse_qsl(parts.query))}
    unverified = query["ssl_cert_reqs"] in ("none", "CERT_NONE")
    query.setdefault("ssl_check_hostname", str(not unverified))
    return parts._replace(query=urlencode(query)).geturl()


def celery_app(settings: Settings) -> Celery:
    # Celery would take these, which belong to some other program, before our own setting.
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        os.environ.pop(f"CELERY_{name}", None)
    app = Celery("wellmargin", broker=_verifying(str(settings.broker_url)))
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_connection_timeout=_TIMEOUT,
        broker_transport_options={"socket_timeout": _TIMEOUT, "socket_connect_timeout": _TIMEOUT},
    )
    return app


class Broker:
    """Keeps as many messages queued as there are chunks waiting."""

    def __init__(self, settings: Settings) -> None:
        self.app = celery_app(settings)
        self.connection = self.app.connection_for_write(transport_options={"max_retries": 0})

    def wake(self, chunks: int) -> None:
        """Asks Redis even when no chunk is waiting, so that its loss shows at once."""
        try:
            queued = self.connection.default_channel.client.llen(QUEUE)
            for _ in range(chunks - queued):
                self.app.send_task(TASK, connection=self.connection)
        except Exception:
            self.close()
            self.connection = self.connection.clone()
            raise

    def close(self) -> None:
        with suppress(Exception):
            self.connection.collect(socket_timeout=0.1)


class _Drainer:
    """One for each worker process."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.busy = settings, threading.Lock()
        self.leader = os.getpid()
        # Shared with the processes that Celery forks, and readable without a lock.
        self.stopping = multiprocessing.RawValue("b", 0)
        self.superseded = multiprocessing.RawValue("b", 0)
        self.runner: Runner | None = None

    def start(self, **_: object) -> None:
        yield_to_requests()
        self.runner = Runner(self.settings, pulse.beat)
        threading.Thread(target=self._look_unprompted, daemon=True).start()

    def drain(self) -> None:
        with self.busy:
            if self.runner:
                self.runner.drain(lambda: bool(self.stopping.value))
                if self.runner.superseded and not self.superseded.value:
                    self.superseded.value = 1
                    os.kill(self.leader, signal.SIGTERM)

    def _look_unprompted(self) -> None:
        """Keeps jobs moving while the broker or every API process is down."""
        while True:
            self.drain()
            time.sleep(_UNPROMPTED_SECONDS)

    def stop(self, **_: object) -> None:
        self.stopping.value = 1

    def finish(self, **_: object) -> None:
        self.busy.acquire(timeout=10)


def run_worker(settings: Settings) -> None:
    """Raises NewerSchemaError, after a graceful stop, if a later release migrates the database."""
    app, drainer = celery_app(settings), _Drainer(settings)
    build_models()

    def drain() -> None:
        drainer.drain()

    app.task(name=TASK)(drain)
    signals.setup_logging.connect(lambda **_: configure_logs(settings.log_level), weak=False)
    signals.worker_process_init.connect(drainer.start, weak=False)
    signals.worker_shutting_down.connect(drainer.stop, weak=False)
    signals.worker_process_shutdown.connect(drainer.finish, weak=False)
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    # Celery writes its words on shutting down straight to standard output, and has no hook for it.
    celery_worker.safe_say = lambda message, *_: log.info(message)
    try:
        app.start(["--quiet", "worker", f"--concurrency={settings.workers}", *alone])
    finally:
        if drainer.superseded.value:
            raise NewerSchemaError("a later wellmargin has migrated the database")
