"""Refusals that an option settles, worded once for the API and once for people."""

from collections.abc import Iterable

from wellmargin.diagnostics import Diagnostic
from wellmargin.errors import InputError

_MOST_CHOICES = 200
_TITLES = {
    "md": "measured depth",
    "tvd": "vertical depth",
    "od": "outer diameter",
    "leak_off": "leak-off test",
    "datum_above_sea": "datum elevation",
}


def title_of(field: str) -> str:
    """Return what an engineer calls a field or an option."""
    return _TITLES.get(field, field.replace("_", " "))


def question(
    option: str, cause: str, advice: str = "", *, field: str = "", choices: Iterable[str] = ()
) -> InputError:
    """Make a refusal whose fault also has its cause as a `plain` sentence, for a form to show.

    Args:
        option: The one that settles it.
        cause: In plain words, with no option's name.
        advice: In the API's words. By default it is to set the option.
        field: For `column`, the field that needs one.
        choices: The values that the option may take, where only the file tells them.
    """
    error = InputError(f"/query/{option}", f"{cause}; {advice or f'set {option}'}")
    fault = error.faults[0]
    fault["plain"] = f"{cause[0].upper()}{cause[1:]}."
    if field:
        fault["field"] = field
    if values := list(dict.fromkeys(choices))[:_MOST_CHOICES]:
        fault["choices"] = values
    return error


def about(name: str, error: InputError) -> InputError:
    """Put the name of a file, or of a sheet, before a refusal's first fault."""
    fault = error.faults[0].copy()
    fault["detail"] = f"{name}: {fault['detail']}"
    if "plain" in fault:
        fault["plain"] = f"{name}: {fault['plain']}"
    return InputError.of([fault, *error.faults[1:]])


def of_file(name: str, said: Diagnostic) -> Diagnostic:
    """Put the name of a file, or of a sheet, before a warning."""
    return said.at(where=f"{name}: {said.place}" if said.place else name)
