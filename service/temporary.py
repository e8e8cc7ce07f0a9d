"""An embedded service on a free port with a temporary database."""

import socket
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from service.server import Server
from store.database import Database
from store.schema import migrate
from worker.settings import Settings


@contextmanager
def temporary_service(
    webhook_hosts: Sequence[str] = (), prepare: Callable[[Database], None] = lambda _: None
) -> Iterator[str]:
    """Gives its address. `prepare` may store things, such as keys, before it starts."""
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        url = f"sqlite:///{folder}/wellmargin.db"
        settings = Settings(
            database_url=url,
            broker_url=None,
            require_key=False,
            workers=2,
            webhook_hosts=list(webhook_hosts),
            log_level="ERROR",
        )
        database = Database(url)
        migrate(database)
        prepare(database)
        database.close()
        server = Server(settings, log_level="error")
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
