"""JSON that is too large to hold, a piece at a time."""

from collections.abc import Collection, Iterator

from wellmargin.documents.results import to_json
from wellmargin.views.columns import Numbers

_BLOCK = 10_000


def json_pieces(value: object, along: Collection[str]) -> Iterator[bytes]:
    """The JSON of `value`, in which members with these names are taken apart as well."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        for index, item in enumerate(value):
            yield b"," if index else b"["
            yield from json_pieces(item, along)
        yield b"]"
    elif isinstance(value, dict) and value:
        for index, (key, member) in enumerate(value.items()):
            yield (b"," if index else b"{") + to_json(key) + b":"
            yield from json_pieces(member, along) if key in along else _in_blocks(member)
        yield b"}"
    else:
        yield from _in_blocks(value)


def _in_blocks(value: object) -> Iterator[bytes]:
    if not isinstance(value, list | Numbers) or len(value) <= _BLOCK:
        yield to_json(value)
        return
    for start in range(0, len(value), _BLOCK):
        yield (b"," if start else b"[") + to_json(value[start : start + _BLOCK])[1:-1]
    yield b"]"
