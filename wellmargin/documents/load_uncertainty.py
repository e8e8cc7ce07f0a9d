"""Scatter to start from, for loads that a request writes as plain numbers."""

from typing import NamedTuple

from wellmargin.quantities.binding import Binder, quantities_in
from wellmargin.quantities.quantity import MODEL_FACTOR, Quantity, Variable
from wellmargin.reliability.distributions import Normal, Triangular, Truncated
from wellmargin.well.description import Site
from wellmargin.well.tables import Table

_ASSUMED = "assumed"
_BURST_STUDY = "the lifetime burst thesis, table 11"
_BUILDUP_STUDY = "Bjørndal 2018, table 15"
_WELLHEAD_KELVINS = 10.0


class LoadScatter(NamedTuple):
    # The fields that it is for, wherever they stand.
    fields: tuple[str, ...]
    development: float
    exploration: float
    # Of the COV for exploration. The others are all assumed.
    source: str = _ASSUMED
    # Whether one factor serves the whole well. If not, each nominal value has its own.
    is_one: bool = True


_FORMATION = ("pore_pressure", "reservoir_pressure", "reservoir_gradient")
# The COV of a normal factor on each. The first that names a field has it.
LOAD_SCATTER = {
    "pore pressure": LoadScatter(
        (*_FORMATION, "loss_pressure", "loss_gradient"), 0.05, 0.15, _BURST_STUDY
    ),
    "fracture pressure": LoadScatter(("fracture_pressure", "fracture_gradient"), 0.03, 0.05),
    "overburden": LoadScatter(("overburden_gradient",), 0.03, 0.05),
    "produced fluid": LoadScatter(("fluid_density", "produced_fluid"), 0.05, 0.15, _BURST_STUDY),
    "gas gravity": LoadScatter(("gravity",), 0.03, 0.08),
    "temperature gradient": LoadScatter(("gradient",), 0.03, 0.08),
    "rate": LoadScatter(("rate",), 0.1, 0.2, is_one=False),
    "applied pressure": LoadScatter(("surface_pressure",), 0.02, 0.02, is_one=False),
    "running speed": LoadScatter(("speed",), 0.2, 0.2, is_one=False),
    "friction": LoadScatter(("friction_factor",), 0.2, 0.2, is_one=False),
    "cement": LoadScatter(("cement",), 0.02, 0.02, is_one=False),
    "liquid": LoadScatter(
        ("mud", "displacement", "density", "packer_fluid_density", "annulus_density"),
        0.01,
        0.01,
        is_one=False,
    ),
}
_SCALED_KINDS = ("pressure", "density", "number", "temperature_gradient", "rate", "speed")


class LoadUncertainty:
    def __init__(self, site: Site, binder: Binder) -> None:
        self.site, self.binder = site, binder
        for name in ("pore pressure", "fracture pressure"):
            table = getattr(site, name.replace(" ", "_"))
            if isinstance(table, Table) and not any(q.variable for q in quantities_in(table)):
                table.factor = Quantity.of(MODEL_FACTOR, 1.0)
                self._scale(table.factor, name)

    def give_to(self, *parts: object) -> None:
        """Each plain number in them that has no variable yet."""
        for quantity in quantities_in(list(parts)):
            if quantity.variable or not isinstance(quantity.written, float | int | str):
                continue
            steps = quantity.pointer.split("/")
            if quantity.pointer.endswith("/reservoir/pressure"):
                steps[-1] = "reservoir_pressure"
            # The last two steps name it, but for the numbers of layers and rows.
            fields = [step for step in steps if not step.isdigit()][-2:]
            if fields[-1:] == ["wellhead_temperature"]:
                self._shift(quantity)
            elif quantity.measure.kind in _SCALED_KINDS and quantity.nominal > 0:
                named = (n for n, each in LOAD_SCATTER.items() if set(each.fields) & set(fields))
                if name := next(named, None):
                    self._scale(quantity, name)

    def _scale(self, quantity: Quantity, name: str) -> None:
        scatter, is_new_ground = LOAD_SCATTER[name], self.site.load_uncertainty == "exploration"
        cov = scatter.exploration if is_new_ground else scatter.development
        if not scatter.is_one:
            name += f" of {self.binder.units.text(quantity.measure.kind, quantity.nominal)}"
        # Far out, a wide normal would reach values that no equation takes.
        factor = Normal(1.0, cov) if cov < 0.06 else Truncated(Normal(1.0, cov), 0.25, 3.0)
        origin = scatter.source if is_new_ground else _ASSUMED
        variable = Variable(f"load factor: {name}", factor, "normal", "number", 1.0, origin)
        quantity.variable, quantity.scale = self.binder.add(variable), float(quantity.nominal)

    def _shift(self, quantity: Quantity) -> None:
        middle, text = float(quantity.nominal), self.binder.units.text
        spread = Triangular(middle - _WELLHEAD_KELVINS, middle, middle + _WELLHEAD_KELVINS)
        name = f"wellhead temperature of {text('temperature', middle)}"
        variable = Variable(name, spread, "triangular", "temperature", middle, _BUILDUP_STUDY)
        quantity.variable = self.binder.add(variable)
