"""Strength models. Each is one record: what it gives, where, and how surely."""

from collections.abc import Iterable

from wellmargin.pipe.data_sets import ENSEMBLE
from wellmargin.pipe.models.record import BODY_MODES, MODES, Mode, StrengthModel
from wellmargin.pipe.statistics import DataSet, Scatter
from wellmargin.quantities.records import defined_in

__all__ = [
    "BODY_MODES",
    "MODES",
    "STRENGTH_MODELS",
    "Mode",
    "StrengthModel",
    "notes_on",
    "scatter_in",
]

# Naming a module here registers every record in it.
_MODULES = (
    "api",
    "klever_tamano",
    "tamano",
    "barlow",
    "klever_stewart",
    "yield_circle",
    "body",
    "von_mises",
    "connection",
    "thread_leak",
)
STRENGTH_MODELS = tuple(
    dict.fromkeys(
        each for each in defined_in(__name__, _MODULES) if isinstance(each, StrengthModel)
    )
)
GENERAL_NOTE = (
    "The weaker of body and connection governs. Yield is derated with temperature as each pipe "
    "states. A landed string has no friction against the hole. The standards themselves were not "
    "available when these equations were confirmed."
)


def notes_on(names: Iterable[str]) -> list[str]:
    """The notes of these models, each once, and then what holds for all."""
    by_name = {model.name: model.note for model in STRENGTH_MODELS}
    found = [by_name[name] for name in dict.fromkeys(names)]
    return found + [GENERAL_NOTE] * bool(found)


def scatter_in(data_set: DataSet) -> dict[str, Scatter]:
    """All of a data set's scatter. The ensemble's includes that of the models' own records."""
    if data_set is not ENSEMBLE:
        return data_set.scatter
    models = {f"model/{each.name}": each.scatter for each in STRENGTH_MODELS if each.scatter}
    # Stored portfolio runs have a digest of this order, with the steels last.
    first = {key: each for key, each in data_set.scatter.items() if "strength" not in key}
    return first | models | data_set.scatter
