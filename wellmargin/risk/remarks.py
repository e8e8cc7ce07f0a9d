"""What a probability rests on, and what it leaves out, as a result's notes and warnings."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.documents.jobs import StrengthChoice
from wellmargin.pipe.connection_limits import has_axial_limits
from wellmargin.pipe.data_sets import ASSUMED, DOUBTFUL_TENSILE_SCATTER, ENSEMBLE, find_scatter
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.models import Mode, notes_on
from wellmargin.pipe.models.thread_leak import THREAD_LEAK
from wellmargin.pipe.validity import unused_ratings
from wellmargin.quantities.quantity import Quantity, Variable

ENVELOPE_LEFT_OUT = critical(
    "envelope_left_out",
    "The connection's envelope is left out; it counts in the mode `connection`.",
)


# The reliability index of a chance of one in a million.
_LEAK_INDEX = 4.75


def at_nominal(doubt: Diagnostic) -> Diagnostic:
    """Say that a doubt was found at nominal values, since a job looks far beyond them."""
    return replace(doubt, message=f"At nominal values, {doubt.message}")


def leak_warnings(mean: float, deviation: float) -> list[Diagnostic]:
    """Warn of a leak that is not counted, from the moments of the margin against it."""
    message = (
        "its API threads may leak under the scatter of this load, which the probability does not "
        "count; the model `thread_leak` gives that chance"
    )
    return [critical("thread_leak_possible", message)] * (0 < mean < _LEAK_INDEX * deviation)


def require_connection(choice: StrengthChoice, mode: Mode, pipes: Iterable[Pipe]) -> None:
    """Refuses the mode `connection` where there is none, since it could never fail."""
    if mode == "connection" and all(pipe.connection is None for pipe in pipes):
        raise choice.error("mode", "this pipe has no connection")


def require_thread(choice: StrengthChoice, pipes: Iterable[Pipe]) -> None:
    """Refuse the model `thread_leak` where no pipe has such a thread, since it could never fail."""
    if choice.model == THREAD_LEAK.name and not any(pipe.thread for pipe in pipes):
        raise choice.error("model", "this pipe has no API casing thread")


def model_notes(model: str, pipe: Pipe, factor: Quantity | None) -> list[str]:
    """The model's standing notes, and whether it is taken as exact."""
    exact = f"No data set has a model factor for {model}, so the model is taken as exact."
    return [exact] * (factor is None and pipe.data_set is not None) + notes_on([model])


def statistics_warnings(pipe: Pipe, read: Collection[Variable]) -> list[Diagnostic]:
    """`read` are the variables that the limit state depends on."""
    data_set, found = pipe.data_set, []
    if data_set is None:
        return []
    if data_set.caution:
        found.append(
            critical("data_set_caution", f"The data set {data_set.name} {data_set.caution}.")
        )
    tensile = pipe.tensile_strength and pipe.tensile_strength.variable
    if (
        pipe.grade in DOUBTFUL_TENSILE_SCATTER
        and tensile in read
        and tensile
        and tensile.origin == ENSEMBLE.name
    ):
        found.append(
            critical(
                "scatter_doubtful",
                f"The scatter of {pipe.grade}'s tensile strength has one source and may be too "
                "small; that source's other grades average a COV of 0.036. Give a distribution or "
                "mill data.",
            )
        )
    steel = pipe.properties.yield_strength
    if steel.variable and steel.variable.origin == ASSUMED.name:
        scatter = ASSUMED.scatter["yield_strength"]
        found.append(
            warning(
                "scatter_assumed",
                f"no data set has this steel, {pipe.grade}, so its scatter is assumed: a yield of "
                f"{scatter.mean} times the least, with a COV of {scatter.cov}, the worst of the "
                "published grades. Give a distribution or mill data.",
                pointer=pipe.pointer,
            )
        )
    if steel.variable is None and not find_scatter(data_set, "yield_strength", pipe.grade, "cold"):
        found.append(
            critical(
                "strength_certain",
                "no data set has this steel, so its strength is held fixed.",
                pointer=pipe.pointer,
            )
        )
    return found


def unread_warnings(pipe: Pipe, choice: StrengthChoice, mode: Mode, model: str) -> list[Diagnostic]:
    """Of what a maker states, and this limit state has no use for."""
    found = [doubt.at(pointer=pipe.pointer) for doubt in unused_ratings(pipe, mode, model)]
    named = getattr(choice, "mode", None) not in (None, "connection")
    return found + [ENVELOPE_LEFT_OUT] * (named and pipe.has_envelope)


def connection_notes(pipe: Pipe, mode: Mode, read: Collection[Variable]) -> list[str]:
    """What is assumed of the scatter of a connection that this mode meets."""
    rated = pipe.rated_connection
    met = {
        "connection": pipe.connection is not None,
        "axial": has_axial_limits(pipe),
        "burst": pipe.thread or (rated and rated.burst),
        "collapse": rated and rated.collapse,
    }
    if not met.get(mode):
        return []
    own = [pipe.connection_factor, *(rated.quantities if rated else ())]
    if any(each and each.variable in read for each in own):
        return ["A connection has the scatter that the request gives it."]
    return [
        "No scatter is published for connections, and none is given. A maker's ratings and "
        "envelope are taken as certain; an efficiency or an API thread follows the body's size and "
        "steel, by an exact formula. Give connection_factor a distribution.",
    ]
