"""Warnings for strength models used outside the range they were made for."""

from collections.abc import Iterator

import numpy as np

from wellmargin.arrays import Array
from wellmargin.pipe.connections import RatedConnection
from wellmargin.pipe.derating import LINEAR_RULE_LIMIT
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.modes import Mode, api_yields
from wellmargin.strength.api_collapse import GREATEST_CONFIRMED_YIELD, LEAST_VALID_YIELD
from wellmargin.strength.tamano import TAMANO_RATIO_RANGE


def range_warnings(joint: Joint, mode: Mode, model: str, loaded: Array = True) -> Iterator[str]:
    """What to doubt about this model's strength, where the mode is `loaded`."""

    def anywhere(condition: Array) -> bool:
        return bool(np.any(condition & loaded))

    pipe, loading = joint.pipe, joint.loading
    if pipe.derating == "linear" and anywhere(loading.temperature > LINEAR_RULE_LIMIT):
        yield "linear derating is used above 260 degC; give the steel's own table"
    if model == "api":
        if anywhere(api_yields(joint)[0] < LEAST_VALID_YIELD):
            yield (
                "the equivalent yield is under 24,000 psi, where API collapse does not hold; "
                "the strength is scaled linearly to zero"
            )
        if anywhere(joint.yield_strength > GREATEST_CONFIRMED_YIELD):
            yield "API collapse is extrapolated above a yield of 155,000 psi"
    low, high = TAMANO_RATIO_RANGE
    if model == "tamano" and anywhere((joint.ratio < low) | (joint.ratio > high)):
        yield f"Tamano was fitted for diameter over wall from {low:g} to {high:g}"
    if "tamano" in model and anywhere(joint.collapse_yield < joint.yield_strength * (1 - 1e-9)):
        yield f"{model} takes combined load through the API equivalent yield, an approximation"
    if model == "klever_stewart" and anywhere(
        joint.effective_force < -joint.yield_strength * joint.area
    ):
        yield "effective compression is past yield, where Klever-Stewart ignores wrinkling"
    if model == "barlow" and anywhere(joint.ratio < 8):
        yield "Barlow is a thin-wall formula, and diameter over wall is under 8"
    if mode == "burst" and pipe.thread and anywhere(True):
        yield "the leak resistance of API threads is not checked, only the coupling's yield"
    connection = pipe.connection
    if (
        mode == "axial"
        and isinstance(connection, RatedConnection)
        and connection.compression is None
        and anywhere(joint.force < 0)
    ):
        yield "the connection is in compression but has no compression rating; many are weaker"
