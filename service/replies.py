"""Answers that are made a piece at a time, and kept on disk if they are large."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile
from typing import IO

from starlette.responses import Response, StreamingResponse

from store.faults import FaultKind
from wellmargin.documents.results import to_json

PIECE_BYTES = 2**19


@dataclass(frozen=True)
class Reply:
    pieces: Iterable[bytes]
    media_type: str = "application/json"
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)
    # Why it is a 503, so that the API's health can show what a calculator has met.
    fault: FaultKind | None = None


def json_reply(body: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Reply:
    return Reply([to_json(body)], status=status, headers=headers or {})


def spool(in_memory: int = PIECE_BYTES) -> IO[bytes]:
    """Past that size it is a file without a name, so a killed process leaves nothing behind."""
    return SpooledTemporaryFile(in_memory)


def discard(file: IO[bytes]) -> None:
    """Closes a spool. On a full disk that fails too, as it writes what it still holds."""
    with suppress(OSError):
        file.close()


def pieces_of(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(lambda: file.read(PIECE_BYTES), b"")


def response_of(reply: Reply, content: IO[bytes]) -> Response:
    """`content` has just been written with the reply's pieces. It is closed once it is sent."""

    def sent() -> Iterator[bytes]:
        with content:
            yield from pieces_of(content)

    # A full disk must show now, and not once the answer has begun.
    content.flush()
    if (size := content.tell()) <= PIECE_BYTES:
        return Response(b"".join(sent()), reply.status, reply.headers, reply.media_type)
    headers = {**reply.headers, "Content-Length": str(size)}
    return StreamingResponse(sent(), reply.status, headers, reply.media_type)
