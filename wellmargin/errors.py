"""The one error that bad input raises."""

from collections.abc import Iterable
from typing import NotRequired

from typing_extensions import TypedDict


class Fault(TypedDict):
    """What is wrong with one field, named by its JSON pointer."""

    pointer: str
    detail: str
    code: NotRequired[str]
    """`required` for a field that is missing, and `template_needs` for what a template lacks."""
    string: NotRequired[str]
    load_cases: NotRequired[list[str]]
    what: NotRequired[str]
    """With `template_needs`: the input in words, which that string's load cases need."""
    plain: NotRequired[str]
    """For a file: the cause as a sentence, without the names of options."""
    field: NotRequired[str]
    """For a file: the field that needs a column."""
    choices: NotRequired[list[str]]
    """For a file: the values that the option at `pointer` can take."""


class InputError(ValueError):
    """A request that cannot be answered as written."""

    def __init__(self, pointer: str, detail: str, *more: Fault) -> None:
        self.faults: list[Fault] = [{"pointer": pointer, "detail": detail}, *more]
        super().__init__("; ".join(f"{f['pointer'] or '/'}: {f['detail']}" for f in self.faults))

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> "InputError":
        """Return the error with these faults, of which there is at least one."""
        first, *more = faults
        error = cls(first["pointer"], first["detail"], *more)
        error.faults[0] = first
        return error

    def within(self, base: str) -> "InputError":
        """The same faults, for a document that stands at `base` in another."""
        return InputError.of(fault | {"pointer": base + fault["pointer"]} for fault in self.faults)

    def __reduce__(self) -> tuple[object, ...]:
        first, *more = self.faults
        return type(self), (first["pointer"], first["detail"], *more), {"faults": self.faults}


def child_pointer(parent: str, key: str | int) -> str:
    """The RFC 6901 pointer to a member of `parent`."""
    return f"{parent}/{str(key).replace('~', '~0').replace('/', '~1')}"
