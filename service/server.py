"""The HTTP server."""

import logging
import os
import socket
from typing import Any

import uvicorn

from service.app import create_app
from worker.settings import Settings

log = logging.getLogger(__name__)

_GRACE_SECONDS = 5


class Server(uvicorn.Server):
    def __init__(self, settings: Settings, **options: Any) -> None:
        if os.environ.get("WEB_CONCURRENCY", "1") != "1":
            log.warning(
                "WEB_CONCURRENCY does not apply: one process serves, "
                "and WELLMARGIN_CHECK_PROCESSES says how many calculate"
            )
        self.app = create_app(settings)
        config = uvicorn.Config(
            self.app, workers=1, timeout_graceful_shutdown=_GRACE_SECONDS, **options
        )
        super().__init__(config)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # The application itself hears of a stop only once its requests have ended.
        self.app.state.service.watcher.close()
        await super().shutdown(sockets)
