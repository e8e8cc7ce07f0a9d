"""Which inputs of a load are taken as certain, and whether one of them governs."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from wellmargin.arrays import Array
from wellmargin.diagnostics import Diagnostic, critical
from wellmargin.documents.load_uncertainty import USUAL_COV
from wellmargin.quantities.draw import Draw, NudgedDraw
from wellmargin.quantities.quantity import Variable
from wellmargin.quantities.roles import Role

ALL_CERTAIN = critical(
    "loads_certain",
    "Every load is taken as certain, so this probability holds only the scatter of the pipe and "
    "its model, and the true one may be far higher. Give the loads distributions, or the well a "
    "load_uncertainty.",
)
# In Pa or N, or as a share of a connection. A smaller change of a margin is rounding.
_ROUNDING = 1e-6

# Gives the margin at one joint, by sample, when its loads come from this draw.
MarginUnder = Callable[[Draw], Array]


class LoadInputs(NamedTuple):
    # The roles of those that are held at their nominal values, by pointer.
    roles: dict[str, Role]
    # The variables of the others.
    varying: list[Variable]

    @property
    def certain(self) -> list[str]:
        return list(self.roles)

    def warnings(self, margin: MarginUnder, means: Mapping[str, Array]) -> list[Diagnostic]:
        """Name the certain input whose usual scatter would outweigh that of all the others."""
        if not self.varying:
            return [ALL_CERTAIN] * bool(self.roles)
        nudges = {
            pointer: 1 + USUAL_COV[role]
            for pointer, role in self.roles.items()
            if role in USUAL_COV
        }
        if not nudges:
            return []
        mean, deviation = mean_value_moments(margin, means, self.varying)
        effects = {
            pointer: abs(float(np.ravel(margin(NudgedDraw(means, pointer, factor)))[0]) - mean)
            for pointer, factor in nudges.items()
        }
        governing = max(effects, key=lambda pointer: np.nan_to_num(effects[pointer]))
        if not effects[governing] > max(deviation, _ROUNDING):
            return []
        message = (
            f"the load that governs, {governing}, is taken as certain, so the true probability may "
            "be far higher; give it a distribution"
        )
        return [critical("governing_load_certain", message, pointer=governing)]


def load_inputs(*traces: Draw) -> LoadInputs:
    """Sort what these traces read of the loads. A table counts as one input."""
    tables = {pointer: table for trace in traces for pointer, table in trace.tables.items()}
    roles = {pointer: role for pointer, (role, is_drawn) in tables.items() if not is_drawn}
    rows, varying = tuple(f"{pointer}/" for pointer in tables), {}
    for trace in traces:
        for quantity in (met for met in trace.met if met.role is not Role.AS_BUILT):
            if quantity.variable and trace.samples(quantity):
                varying[quantity.variable.name] = quantity.variable
            elif quantity.pointer and not quantity.pointer.startswith(rows):
                roles[quantity.pointer] = quantity.role
    return LoadInputs(roles, list(varying.values()))


def mean_value_moments(
    margin: MarginUnder, means: Mapping[str, Array], variables: Collection[Variable]
) -> tuple[float, float]:
    """Return a margin's mean and standard deviation, by the mean-value first-order method.

    Each variable in turn moves by one standard deviation. Correlations are left out.
    """
    values = dict(means)
    for column, variable in enumerate(variables, 1):
        moved = np.arange(len(variables) + 1) == column
        values[variable.name] = means[variable.name] + variable.distribution.moments()[1] * moved
    found = np.ravel(margin(Draw(values)))
    return float(found[0]), float(np.linalg.norm(np.nan_to_num(found - found[0])))
