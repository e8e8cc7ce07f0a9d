"""The one error that bad input raises."""

from typing_extensions import TypedDict


class Fault(TypedDict):
    """What is wrong with one field, named by its JSON pointer."""

    pointer: str
    detail: str


class InputError(ValueError):
    """A request that cannot be answered as written."""

    def __init__(self, pointer: str, detail: str, *more: Fault) -> None:
        self.faults: list[Fault] = [{"pointer": pointer, "detail": detail}, *more]
        super().__init__("; ".join(f"{f['pointer'] or '/'}: {f['detail']}" for f in self.faults))

    def within(self, base: str) -> "InputError":
        """The same faults, for a document that stands at `base` in another."""
        first, *more = (Fault(pointer=base + f["pointer"], detail=f["detail"]) for f in self.faults)
        return InputError(first["pointer"], first["detail"], *more)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        first, *more = self.faults
        return type(self), (first["pointer"], first["detail"], *more)


def child_pointer(parent: str, key: str | int) -> str:
    """The RFC 6901 pointer to a member of `parent`."""
    return f"{parent}/{str(key).replace('~', '~0').replace('/', '~1')}"
