"""Warnings about a lifetime request: what in it does less than its author may think."""

from collections.abc import Iterator

import numpy as np

from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.lifetime.degradations import Degradation
from wellmargin.lifetime.evidence import CaliperLog, PassedTest, WallMeasurement
from wellmargin.lifetime.model import LifeModel
from wellmargin.quantities.quantity import Quantity
from wellmargin.well.buildable import unconnected_warnings


def cautions(model: LifeModel) -> list[Diagnostic]:
    """Those that need no sampling."""
    found = [doubt for guard in model.guards for doubt in guard.state.warnings]
    found += [*unconnected_warnings([model.string]), *_of_months(model), *_of_scope(model)]
    if model.coordinates.redrawn:
        found.append(
            critical(
                "rate_redrawn",
                "A degradation is redrawn every month, which averages its uncertainty away. A "
                'lasting rate (draw: "once") can more than double the probability of failure.',
            )
        )
    for phase, start in zip(model.request.phases, model.starts, strict=True):
        for entry in phase.degradation:
            found += entry.warnings(model.nominal, model.request.output)
            found += _if_idle(model, entry, start)
    found += [
        warning(
            "nominal_only",
            f"{depth.pointer} says which joint is meant, so only its nominal value is used.",
            pointer=depth.pointer,
        )
        for depth in _depths(model)
        if depth and depth.variable
    ]
    return found + [
        warning(
            "input_unused",
            f"{case.pointer}/target_pf is for reliability jobs; a life has only the request's "
            "target.",
            pointer=f"{case.pointer}/target_pf",
        )
        for case in (guard.state.case for guard in model.guards if guard.uses)
        if case.target_pf
    ]


def _depths(model: LifeModel) -> Iterator[Quantity | None]:
    yield from (use.check.depth for use in model.uses)
    for seen in model.request.evidence:
        if isinstance(seen, PassedTest | WallMeasurement):
            yield seen.depth
        elif isinstance(seen, CaliperLog):
            yield next((each.depth for each in seen.readings if each.depth.variable), None)


def _of_months(model: LifeModel) -> Iterator[Diagnostic]:
    request = model.request
    if request.horizon and request.end < request.now + request.horizon:
        yield (
            critical(
                "horizon_cut",
                f"The horizon of {request.horizon} months is cut to {request.end - request.now}, "
                f"since the phases end at month {request.months}. Lengthen the last phase.",
            )
        )
    if not any(use.start < request.end and use.end > request.now for use in model.uses):
        yield (
            critical(
                "no_check_in_horizon",
                f"No check is made from month {request.now} to {request.end}, so nothing could "
                "fail then, and there is no verdict.",
            )
        )


def _of_scope(model: LifeModel) -> Iterator[Diagnostic]:
    request = model.request
    if model.scope != request.scope and "scope" in request.model_fields_set:
        yield warning(
            "scope_widened",
            'A caliper log tells the joints apart, so the scope is "string", not "point".',
        )
    read = [each for each in request.evidence if isinstance(each, WallMeasurement | CaliperLog)]
    if model.scope == "point":
        yield (
            warning(
                "one_joint",
                "One pipe is drawn for each section. A string of separately drawn joints is "
                'likelier to fail; ask for the scope "string" to get that.',
            )
        )
        if read:
            yield critical(
                "reading_shared",
                "A wall measurement here speaks for its whole section, not one joint.",
            )
    for end in (end for entry in request.degradations for end in entry.ends):
        if read and end.variable:
            yield (
                warning(
                    "nominal_only",
                    f"{end.pointer} is uncertain, but readings are fitted as if it lay at its "
                    "median. If they show where it is, give that depth.",
                    pointer=end.pointer,
                )
            )
    if read and all(use.check.depth is not None for use in model.uses):
        yield critical(
            "reading_not_judged",
            "Every check has a depth, so a thin wall that was read elsewhere is not judged.",
        )


def _if_idle(model: LifeModel, entry: Degradation, start: int) -> Iterator[Diagnostic]:
    """Of a degradation that changes no check, at nominal depths and whatever its amount."""
    top, bottom = entry.span(model.nominal)
    if bottom <= model.nominal.top.md or top >= model.nominal.bottom.md:
        units = model.request.output
        ends = (units.text("depth", end.md) for end in (model.nominal.top, model.nominal.bottom))
        yield critical(
            "degradation_idle",
            f"{entry.pointer} acts on no part of the string, which runs from {' to '.join(ends)}.",
            pointer=entry.pointer,
        )
        return
    later = [model.guards[use.guard] for use in model.uses if use.end > start]
    if entry.pit_length:
        later = [guard for guard in later if model.feels_pits(guard)]
    if not later:
        yield critical(
            "degradation_idle",
            f"{entry.pointer} changes nothing, since no check that feels it is made from then on.",
            pointer=entry.pointer,
        )
    elif not any(np.any((g.grid.md >= top - 1e-3) & (g.grid.md <= bottom + 1e-3)) for g in later):
        yield critical(
            "degradation_idle",
            f"{entry.pointer} acts at no depth that is checked. Leave out the check's depth.",
            pointer=entry.pointer,
        )
