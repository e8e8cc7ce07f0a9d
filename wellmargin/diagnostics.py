"""Warnings as data: each has a code, a severity, a place and any values."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, Unpack, get_args

from typing_extensions import TypedDict

# In the order in which an answer lists them.
Severity = Literal["critical", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
# A group's text names this many of a string's load cases, and counts them if there are more.
_NAMED_CASES = 4


@dataclass(frozen=True)
class Value:
    """A figure that a diagnostic reports, in SI. `kind` is a kind of unit."""

    name: str
    kind: str
    number: float


class Details(TypedDict, total=False):
    string: str | None
    load_case: str | None
    mode: str | None
    md: float | None
    pointer: str | None
    where: str | None
    values: tuple[Value, ...]


@dataclass(frozen=True)
class Diagnostic:
    """Something that the reader of an answer should know. Its code never changes."""

    code: str
    severity: Severity
    message: str
    string: str | None = None
    load_case: str | None = None
    mode: str | None = None
    # In m.
    md: float | None = None
    pointer: str | None = None
    # Words for the place, instead of those that the fields above would give.
    where: str | None = None
    values: tuple[Value, ...] = ()

    def at(self, **details: Unpack[Details]) -> "Diagnostic":
        """Return the same diagnostic, with more of its place known."""
        return replace(self, **details)

    @property
    def place(self) -> str:
        """The words that go before the message. There are none if it names its own pointer."""
        if self.where is not None:
            return self.where
        if named := ", ".join(filter(None, (self.string, self.load_case, self.mode))):
            return named
        return self.pointer if self.pointer and self.pointer not in self.message else ""

    @property
    def text(self) -> str:
        return text_of([self])


def critical(code: str, message: str, **details: Unpack[Details]) -> Diagnostic:
    """Report something that could change the verdict, as an assumption in the pipe's favour can."""
    return Diagnostic(code, "critical", message, **details)


def warning(code: str, message: str, **details: Unpack[Details]) -> Diagnostic:
    """Report something that is worth a look, but cannot make the pipe seem safer than it is."""
    return Diagnostic(code, "warning", message, **details)


def note(code: str, message: str, **details: Unpack[Details]) -> Diagnostic:
    """Report something that needs no action."""
    return Diagnostic(code, "note", message, **details)


def restored(stored: Iterable[Any]) -> list[Diagnostic]:
    """Return the diagnostics of a chunk's result, which may have been through JSON."""
    return [
        item
        if isinstance(item, Diagnostic)
        else Diagnostic(**item | {"values": tuple(Value(**value) for value in item["values"])})
        for item in stored
    ]


def grouped(diagnostics: Iterable[Diagnostic]) -> list[list[Diagnostic]]:
    """Group those that differ only in their place, with the most severe groups first."""
    groups: dict[tuple[str, Severity, str], list[Diagnostic]] = {}
    for item in dict.fromkeys(diagnostics):
        groups.setdefault((item.code, item.severity, item.message), []).append(item)
    return sorted(groups.values(), key=lambda group: SEVERITIES.index(group[0].severity))


def text_of(group: list[Diagnostic]) -> str:
    """Write a group as one sentence, which starts with its places.

    >>> dry = critical("no_drag", "there is no drag", string="liner")
    >>> text_of([dry.at(load_case="running"), dry.at(load_case="overpull"), dry.at(string="tie")])
    'liner (running, overpull); tie: there is no drag.'
    """
    by_string: dict[str, dict[str, Diagnostic]] = {}
    for item in group:
        has_case = item.where is None and item.string and item.load_case
        key = str(item.string) if has_case else item.place
        by_string.setdefault(key, {})[str(item.load_case) if has_case else ""] = item
    places = "; ".join(filter(None, (_places(key, cases) for key, cases in by_string.items())))
    message = group[0].message
    sentence = message if message.endswith((".", "?")) else f"{message}."
    return f"{places}: {sentence}" if places else sentence


def _places(string: str, by_case: dict[str, Diagnostic]) -> str:
    if "" in by_case:
        return string
    if len(by_case) == 1:
        return next(iter(by_case.values())).place
    cases = ", ".join(by_case) if len(by_case) <= _NAMED_CASES else f"{len(by_case)} load cases"
    return f"{string} ({cases})"
