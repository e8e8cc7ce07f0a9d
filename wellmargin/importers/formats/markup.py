"""XML as a stream of events. It declares no entities, and so expands and fetches none."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO, NoReturn
from xml.parsers import expat

from wellmargin import limits
from wellmargin.errors import InputError
from wellmargin.importers.formats.text import marked_encoding
from wellmargin.importers.questions import question

_PIECE_BYTES = 2**20
# The parser holds a whole tag in memory, and reads it anew with each piece.
_TAG_BYTES = 32 * 2**20
_DEEPEST = 64
_MOST_NAMES, _MOST_VALUES = 50_000, 500_000

Start = Callable[[str, dict[str, str]], None]


class Enough(Exception):
    """A handler raises it to stop early."""


def is_markup(start: bytes) -> bool:
    text = start.decode(marked_encoding(start) or "latin-1", "ignore").lstrip("\ufeff \t\r\n")
    return bool(
        re.match(r"<(\?xml|!|[\w:]{0,30}(export|trajectory|geometry|html)|[^>]*xmlns)", text, re.I)
    )


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError("", "the XML has a DOCTYPE, which could declare entities; remove it")


def stream(
    file: IO[bytes],
    encoding: str | None,
    start: Start,
    end: Callable[[], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Calls `start` with each element's name, without its prefix, and its attributes."""
    file.seek(0)
    piece, depth, size = file.read(_PIECE_BYTES), 0, 0
    names: dict[str, str] = {}
    parser = expat.ParserCreate(intern=names)

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise InputError("", f"the XML may be nested {_DEEPEST} levels deep")
        start(name.rpartition(":")[2], attributes)

    def closed(_name: str) -> None:
        nonlocal depth
        depth -= 1
        if end:
            end()

    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler, parser.buffer_text = text, True
    try:
        # Text, unlike bytes, is parsed whatever encoding the declaration names.
        named = encoding or marked_encoding(piece)
        decoder = codecs.getincrementaldecoder(named)() if named else None
        while piece:
            content = decoder.decode(piece) if decoder else piece
            parser.Parse(content if size else content.lstrip())
            size += len(piece) if not decoder else len(content.encode())  # type: ignore[union-attr]
            _require_limits(size, size - parser.CurrentByteIndex, len(names))
            piece = file.read(_PIECE_BYTES)
        parser.Parse(b"", True)
    except Enough:
        pass
    except InputError:
        raise
    except expat.ExpatError as error:
        hint = "; if it is not in the encoding that it declares, set encoding"
        detail = f"the XML is damaged or cut short: {error}{hint * ('token' in str(error))}"
        raise InputError("", detail) from None
    except (LookupError, ValueError) as error:
        raise question("encoding", f"the XML's encoding cannot be read ({error})") from None


def _require_limits(size: int, pending: int, names: int) -> None:
    if size > limits.XML_BYTES:
        raise InputError("", f"XML may have {limits.XML_BYTES // 2**20:,} MiB")
    if pending > _TAG_BYTES:
        raise InputError("", f"one tag of the XML may have {_TAG_BYTES // 2**20} MiB")
    if names > _MOST_NAMES:
        raise InputError("", f"the XML may use {_MOST_NAMES:,} different names")


def root_name(file: IO[bytes], encoding: str | None) -> str:
    found = []

    def first(name: str, _attributes: dict[str, str]) -> None:
        found.append(name)
        raise Enough

    stream(file, encoding, first)
    return found[0]


@dataclass(slots=True)
class Element:
    """Names are in lower case."""

    name: str
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def find(self, *path: str) -> "Element | None":
        child = next((each for each in self.children if each.name == path[0]), None)
        return child.find(*path[1:]) if child and path[1:] else child

    def text_of(self, *path: str) -> str:
        child = self.find(*path)
        return " ".join(child.text.split()) if child else ""


def elements_named(
    file: IO[bytes], encoding: str | None, tops: set[str], within: set[str]
) -> list[Element]:
    """Every element named in `tops`, with only those of its descendants named in `within`."""
    found: list[Element] = []
    path: list[Element | None] = [None]
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        name, parent, element = name.lower(), path[-1], None
        if name in (within if parent else tops):
            if (count := count + 1) > _MOST_VALUES:
                raise InputError("", f"the XML may have {_MOST_VALUES:,} values to read")
            element = Element(name, {key: each[:200] for key, each in attributes.items()})
            (parent.children if parent else found).append(element)
        path.append(element)

    def end() -> None:
        path.pop()

    def text(content: str) -> None:
        if element := path[-1]:
            element.text = (element.text + content).lstrip()[: 2 * limits.NAME_LENGTH]

    stream(file, encoding, start, end, text)
    return found
