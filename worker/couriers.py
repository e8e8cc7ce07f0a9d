"""Sends the outbox, signed as the Standard Webhooks specification says."""

import asyncio
import base64
import hmac
import logging
import ssl
import threading
import time
from collections.abc import Collection
from email.utils import parsedate_to_datetime
from functools import cache

import httpx

from store.database import Database
from store.outbox import Failure, Message, Outbox
from store.webhooks import SECRET_PREFIX
from wellmargin.version import __version__

log = logging.getLogger(__name__)

# For the whole attempt, so that a receiver cannot hold it by answering a byte at a time.
TIMEOUT_SECONDS = 15.0
_PORTS = {"http": 80, "https": 443}


def refusal(url: str, hosts: Collection[str]) -> str | None:
    """Why nothing may be sent to this address, if that is so. It is read as the client reads it."""
    try:
        parsed = httpx.URL(url)
        name = parsed.raw_host.decode().lower()
    except (httpx.InvalidURL, ValueError):
        return "is not a URL"
    if parsed.scheme not in _PORTS or not name:
        return "must be an http or https URL"
    if parsed.userinfo or parsed.fragment:
        return "must not have a user name, password or fragment"
    name = f"[{name}]" if ":" in name else name
    place = f"{name}:{_PORTS[parsed.scheme] if parsed.port is None else parsed.port}"
    listed = {each.lower() for each in hosts}
    if place in listed or (name in listed and parsed.port is None):
        return None
    return f"the operator has not listed {place} in WELLMARGIN_WEBHOOK_HOSTS"


def signature(secret: str, message_id: str, timestamp: int, body: str) -> str:
    """`v1,` and the HMAC-SHA256 of `id.timestamp.body`, in Base64."""
    key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    digest = hmac.digest(key, f"{message_id}.{timestamp}.{body}".encode(), "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


@cache
def _trust() -> ssl.SSLContext:
    """The system's authorities, so that an operator can add their own."""
    return ssl.create_default_context()


def _seconds_to_wait(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for no pause."""
    if retry_after.isascii() and retry_after.isdigit():
        return float(retry_after[:9])
    try:
        return max(parsedate_to_datetime(retry_after).timestamp() - time.time(), 0.0)
    except (ValueError, OverflowError):
        return 0.0


async def _post(message: Message) -> Failure | None:
    timestamp = int(time.time())
    headers = {
        "content-type": "application/json",
        "user-agent": f"wellmargin/{__version__}",
        "webhook-id": message.id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(message.secret, message.id, timestamp, message.body),
    }
    async with (
        asyncio.timeout(TIMEOUT_SECONDS),
        httpx.AsyncClient(
            verify=_trust(), trust_env=False, follow_redirects=False, timeout=None
        ) as client,
        # The answer's body is never read.
        client.stream("POST", message.url, content=message.body, headers=headers) as response,
    ):
        if response.is_success:
            return None
        status, wait = response.status_code, response.headers.get("retry-after", "")
        cause = f"answered {status}" + ", and redirects are not followed" * (300 <= status < 400)
        return Failure(cause, status == 410, _seconds_to_wait(wait))


class Couriers:
    """One thread for each webhook that has messages due, so that a slow one holds up no other."""

    def __init__(self, database: Database, hosts: Collection[str]) -> None:
        self.outbox, self.hosts = Outbox(database), hosts
        self._threads: dict[str, threading.Thread] = {}

    def send_due(self, stop: threading.Event) -> None:
        self._threads = {key: each for key, each in self._threads.items() if each.is_alive()}
        for webhook_id in set(self.outbox.waiting()) - self._threads.keys():
            thread = threading.Thread(target=self._drain, args=(webhook_id, stop), daemon=True)
            self._threads[webhook_id] = thread
            thread.start()

    def _drain(self, webhook_id: str, stop: threading.Event) -> None:
        """It stops at a failure, which spares a receiver that is in trouble."""
        about = {"webhook_id": webhook_id}
        try:
            while not stop.is_set() and (message := self.outbox.claim(webhook_id)):
                self.outbox.settle(message, failure := self.attempt(message))
                if failure:
                    log.info("a webhook was not delivered", extra=about | {"cause": failure.cause})
                    return
        except Exception as error:
            log.warning("a webhook could not be sent", extra=about | {"cause": repr(error)})

    def attempt(self, message: Message) -> Failure | None:
        # The operator's list may have shrunk since the webhook was made.
        if cause := refusal(message.url, self.hosts):
            return Failure(cause)
        try:
            return asyncio.run(_post(message))
        except TimeoutError:
            return Failure(f"no answer within {TIMEOUT_SECONDS:g} s")
        except Exception as error:
            return Failure(f"could not be reached ({type(error).__name__})")
