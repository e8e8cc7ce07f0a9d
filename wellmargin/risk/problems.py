"""Limit states of a request as problems for the estimators: expressions and single pipes."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial, reduce

import numpy as np

from wellmargin.arrays import Array, least
from wellmargin.diagnostics import Diagnostic
from wellmargin.documents.jobs import (
    ExpressionLimitState,
    JobRequest,
    PipeLimitState,
    StrengthChoice,
)
from wellmargin.kernel import Source
from wellmargin.pipe import modes
from wellmargin.pipe.data_sets import ENSEMBLE
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.description import Pipe
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import ALL_PARTS, Loading, Part
from wellmargin.pipe.models import Mode, StrengthModel
from wellmargin.pipe.models.thread_leak import THREAD_LEAK
from wellmargin.pipe.validity import range_warnings
from wellmargin.quantities.binding import Binder
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.quantity import MODEL_FACTOR, Quantity, Variable
from wellmargin.quantities.units import Kind
from wellmargin.reliability.problem import COMPILING, Outcome, Problem
from wellmargin.reliability.space import Space
from wellmargin.replay import Replayed, is_unguarded
from wellmargin.risk.certain_loads import load_inputs, mean_value_moments
from wellmargin.risk.documents import LimitStateEcho
from wellmargin.risk.remarks import (
    at_nominal,
    connection_notes,
    leak_warnings,
    model_notes,
    require_connection,
    require_thread,
    statistics_warnings,
    unread_warnings,
)

_TINY = 1e-9


class NamedProblem(Problem):
    """A problem whose coordinates are a request's variables."""

    kind: Kind
    echo: LimitStateEcho
    notes: Sequence[str] = ()
    certain_loads: Sequence[str] = ()
    leaves_out_leak = False
    _warnings: Sequence[Diagnostic] = ()
    _called = False

    @property
    def warnings(self) -> list[Diagnostic]:
        return list(self._warnings)

    def use(self, variables: Iterable[Variable], binder: Binder, equation_cost: float) -> None:
        self.variables = list(variables)
        self.space = space_of(self.variables, binder)
        self.dimension = len(self.variables)
        self.cost = equation_cost + sampling_cost(self.space)
        self.compile_cost = COMPILING + 3e5 * self.cost

    @abstractmethod
    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        """At these values of the variables, in SI."""

    def evaluate(self, u: Array) -> Outcome:
        return self._of_samples(self.space.values(u), u.shape[1])

    def sample(self, rng: np.random.Generator, count: int) -> Outcome:
        return self._of_samples(self.space.sample(rng, count), count)

    def drawn(self, source: Source, count: int) -> Outcome:
        return self.outcome(self.space.sample(source, count))

    def _of_samples(self, values: Mapping[str, Array], count: int) -> Outcome:
        # A pilot is often the only call, and then a recording would be wasted.
        found = self.replayed(*values.values()) if self._called else self.outcome(values)
        self._called = True
        return spread_over(Outcome(*found), (count,))

    @cached_property
    def replayed(self) -> Replayed:
        names = self.space.names
        return Replayed(lambda *values: self.outcome(dict(zip(names, values, strict=True))))


def space_of(variables: Iterable[Variable], binder: Binder) -> Space:
    """These variables, in this order, with the request's correlations between them."""
    return Space.of({each.name: each.distribution for each in variables}, binder.correlations)


def sampling_cost(space: Space) -> float:
    """Roughly the nanoseconds of drawing one sample."""
    return space.dimension * (12 if space.factor is None else 30 + space.dimension / 20)


def means(variables: Iterable[Variable]) -> dict[str, Array]:
    """Each variable's mean, by name, as a draw takes them."""
    return {each.name: np.float64(each.distribution.moments()[0]) for each in variables}


def spread_over(outcome: Outcome, shape: tuple[int, ...]) -> Outcome:
    """With a value for every sample, also in parts that do not vary."""
    return Outcome(
        *(
            part if part is None or np.shape(part) == shape else np.broadcast_to(part, shape)
            for part in outcome
        )
    )


def outcome_of(
    joint: Joint, mode: Mode, model: str, factor: Quantity | None, loads: Draw, scale: float = 1.0
) -> Outcome:
    """Exhausted strength fails whatever the load; a sample outside physics has no margin."""
    limits = modes.limits_of(joint, mode, model, None if factor is None else joint.draw(factor))
    if scale != 1:
        limits = [each._replace(strength=scale * each.strength) for each in limits]
    load, strength = modes.demand(limits)
    # Limits may have different loads, so only the least margin is continuous as they trade places.
    margin = reduce(np.minimum, (each.strength - each.load for each in limits))
    if is_unguarded(strength) or least(strength) <= 0:
        margin = np.where(strength <= 0, -np.abs(load) - _TINY, margin)
    invalid = joint.draw.invalid | loads.invalid
    if is_unguarded(invalid) or np.count_nonzero(invalid):
        margin, load, strength = (
            np.where(invalid, np.nan, part) for part in (margin, load, strength)
        )
    return Outcome(margin, load, strength)


def least_model_factor(joint: Joint, mode: Mode, model: str, loads: Draw, scale: float) -> Array:
    """The model factor under which `outcome_of` fails: infinite if it fails whatever that is."""
    body, *others = modes.limits_of(joint, mode, model)
    lost = body.strength <= 0
    for each in others:
        lost = lost | (scale * each.strength < each.load) | (each.strength <= 0)
    needed = np.where(lost, np.inf, body.load / (scale * body.strength))
    return np.where(joint.draw.invalid | loads.invalid, np.nan, needed)


def model_factor(
    choice: StrengthChoice, model: StrengthModel, pipe: Pipe, binder: Binder
) -> Quantity | None:
    """The caller's factor, or else the model's scatter: in the pipe's data set, or its own."""
    if choice.model_factor is not None or pipe.data_set is None:
        return choice.model_factor
    measured = pipe.data_set.find(f"model/{model.name}", None, pipe.straightening)
    scatter, origin = (measured, pipe.data_set.name) if measured else (model.scatter, ENSEMBLE.name)
    if scatter is None:
        return None
    factor = Quantity.of(MODEL_FACTOR, 1.0)
    name = f"model_factor/{model.name}/{origin}"
    factor.variable = binder.add(
        Variable(name, scatter.about(scatter.mean), scatter.family, "number", 1.0, origin)
    )
    return factor


class ExpressionProblem(NamedProblem):
    def __init__(self, written: ExpressionLimitState, request: JobRequest) -> None:
        self.expression, self.quantities = written.program
        self.units = request.binder.units
        self.kind, self.echo = "number", {"type": "expression"}
        variables = [each.variable for each in self.quantities.values() if each.variable]
        self.use(variables, request.binder, 10 + 2 * len(self.expression.steps))

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        draw = Draw(values)
        named = {
            name: draw(each) if kind == "number" else self.units[kind].from_si(draw(each))
            for name, each in self.quantities.items()
            for kind in [each.measure.kind]
        }
        return Outcome(self.expression(named))


class PipeProblem(NamedProblem):
    def __init__(self, written: PipeLimitState, request: JobRequest, level: int) -> None:
        self.written, self.options, self.level = written, request.api_options, level
        self.mode = written.mode
        require_connection(written, self.mode, [written.pipe])
        require_thread(written, [written.pipe])
        self.model = written.model or modes.RELIABILITY_MODELS[self.mode]
        model = modes.MODELS[self.mode][self.model]
        self.factor = model_factor(written, model, written.pipe, request.binder)
        self._parts = modes.parts_read(written.pipe, self.mode, self.model)
        self.kind = modes.MODE_KINDS[self.mode]
        self.echo = {"type": "pipe", "mode": self.mode, "model": self.model}
        nominal = Draw()
        self._outcome(nominal, nominal)
        self.nominal_joint = self._joint(nominal, nominal, ALL_PARTS)
        self._means = means(request.binder.variables.values())
        trace = Draw(self._means, tracing=True)
        loaded = trace if level == 5 else Draw({}, tracing=True)
        self._outcome(trace, loaded)
        loads = load_inputs(loaded)
        self.certain_loads = loads.certain
        self.use(trace.read.values(), request.binder, 50)
        pipe = written.pipe
        self.notes = model_notes(self.model, pipe, self.factor) + connection_notes(
            pipe, self.mode, self.variables
        )
        found = statistics_warnings(pipe, self.variables)
        found += loads.warnings(partial(self._margin_under, self.model), self._means)
        self.leaves_out_leak = modes.leaves_out_leak(pipe, self.mode, self.model, self.options)
        if self.leaves_out_leak:
            leak = partial(self._margin_under, THREAD_LEAK.name)
            found += leak_warnings(*mean_value_moments(leak, self._means, loads.varying))
        found += unread_warnings(pipe, written, self.mode, self.model)
        self._warnings = found + [
            at_nominal(doubt) for doubt in range_warnings(self.nominal_joint, self.mode, self.model)
        ]

    def _joint(self, draw: Draw, loads: Draw, parts: frozenset[Part]) -> Joint:
        given, derates = self.written, "temperature" in parts
        loading = Loading(
            inside=loads.get(given.internal_pressure, 0.0),
            outside=loads.get(given.external_pressure, 0.0),
            temperature=loads.get(given.temperature, ROOM_TEMPERATURE) if derates else np.nan,
            force=loads.get(given.axial_force, None) if "force" in parts else np.nan,
        )
        wear = draw.get(given.wear, 0.0)
        return Joint.worn(given.pipe, draw, loading, self.options, wear, given.wear_shape)

    def _margin_under(self, model: str, loads: Draw) -> Array:
        joint = self._joint(Draw(self._means), loads, self._parts)
        return outcome_of(joint, self.mode, model, None, loads).margin

    def _outcome(self, draw: Draw, loads: Draw) -> Outcome:
        joint = self._joint(draw, loads, self._parts)
        return outcome_of(joint, self.mode, self.model, self.factor, loads)

    def outcome(self, values: Mapping[str, Array]) -> Outcome:
        draw = Draw(values)
        return self._outcome(draw, draw if self.level == 5 else Draw({}))
