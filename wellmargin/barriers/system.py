"""A barrier diagram from its request to its result."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from wellmargin import limits
from wellmargin.arrays import Array
from wellmargin.barriers.diagram import Dependent, independent_system
from wellmargin.barriers.documents import (
    BarrierCurve,
    BarriersRequest,
    BarriersResult,
    Element,
    ElementImportance,
    JobLifetime,
    SystemCurve,
)
from wellmargin.barriers.lives import (
    JobLife,
    JobLookup,
    Life,
    known_life,
    life_of_distribution,
    life_of_job,
)
from wellmargin.diagnostics import Diagnostic, critical, warning
from wellmargin.documents.results import answer
from wellmargin.errors import InputError
from wellmargin.quantities.specs import Reading, Spec
from wellmargin.reliability.distributions import Distribution


def _sharing_loads(jobs: Mapping[str, JobLife], warnings: list[Diagnostic]) -> dict[str, JobLife]:
    def shares(one: JobLife, other: JobLife) -> bool:
        if one.influences is None or other.influences is None:
            return True
        return bool(one.influences.keys() & other.influences.keys())

    found = {
        name: job
        for name, job in jobs.items()
        if any(shares(job, jobs[n]) for n in jobs if n != name)
    }
    if len(found) > limits.DEPENDENT_ELEMENTS:
        warnings.append(
            critical(
                "dependence_left_out",
                f"Only the {limits.DEPENDENT_ELEMENTS} jobs likeliest to fail are taken to depend "
                "on each other, so failure may be too low. The well's failure_high is its best "
                "barrier's.",
            )
        )
    for name, job in jobs.items():
        if job.influences is None and found:
            warnings.append(
                critical(
                    "dependence_unknown",
                    f"The job of {name} is from a release that did not say what loads it shares, "
                    "so failure takes it as independent. Read failure_high, or run the job again.",
                )
            )
        elif len(jobs) > 1 and not any(
            not key.startswith("model_factor/") and key in (jobs[other].influences or ())
            for key in job.influences or ()
            for other in jobs
            if other != name
        ):
            warnings.append(
                critical(
                    "no_shared_load",
                    f"{name} shares no load with another string. If it should, declare that load "
                    "in `variables`, under one name in both jobs: independence can be far too "
                    "hopeful.",
                )
            )
    if found:
        warnings.append(
            warning(
                "dependence_first_order",
                f"{', '.join(found)} depend on each other through their shared variables, to first "
                "order. failure_high allows for their failing wholly together.",
            )
        )
    return found


def _distribution(spec: Spec, request: BarriersRequest, warnings: list[Diagnostic]) -> Distribution:
    reading = Reading(request.binder.units, "number")
    if not isinstance(built := spec.build(reading), Distribution):
        raise spec.error(None, "a lifetime distribution needs some spread")
    if spec.varies:
        warnings.append(
            warning(
                "input_unused",
                f"{spec.pointer}/varies does not apply to a lifetime.",
                pointer=f"{spec.pointer}/varies",
            )
        )
    with suppress(InputError):
        if (
            spec.nominal is not None
            and spec.model_copy(update={"nominal": None}).build(reading) == built
        ):
            warnings.append(
                warning(
                    "input_unused",
                    f"{spec.pointer}/nominal is not used, since nothing is relative to it.",
                    pointer=f"{spec.pointer}/nominal",
                )
            )
    return built


def _curve(life: Life, high: Array) -> SystemCurve:
    return {
        "failure": life.failure,
        "failure_high": high,
        "survival": life.survival,
        "hazard": life.density / life.survival,
    }


def _elements(
    request: BarriersRequest, warnings: list[Diagnostic]
) -> tuple[dict[str, Element], dict[str, int]]:
    defined: dict[str, Element] = {}
    member_of: dict[str, int] = {}
    for position, barrier in enumerate(request.barriers):
        for element in barrier.elements:
            member_of[element.name] = member_of.get(element.name, 0) | 1 << position
            if element.lifetime is not None:
                first = defined.setdefault(element.name, element).lifetime
                assert first is not None
                if first.model_dump() != element.lifetime.model_dump():
                    raise element.error("lifetime", "an element of this name has another lifetime")
    every = [element for barrier in request.barriers for element in barrier.elements]
    for element in (each for each in every if each.failed):
        if (element.name in defined and not defined[element.name].failed) or element.lifetime:
            warnings.append(
                warning(
                    "input_unused",
                    f"{element.name} has failed already, so its lifetime is not used.",
                )
            )
        defined[element.name] = element
    for element in every:
        if element.name not in defined:
            raise element.error("lifetime", "is needed where an element first appears")
    return defined, member_of


@np.errstate(all="ignore")
def barrier_reliability(request: BarriersRequest, lookup: JobLookup) -> BarriersResult:
    """By month, that every barrier has failed; with each barrier's curve and element's part."""
    months = np.array(request.months)
    warnings: list[Diagnostic] = []
    defined, member_of = _elements(request, warnings)
    lives, highs, jobs = {}, {}, {}
    for name, element in defined.items():
        if element.failed or element.lifetime is None:
            lives[name] = highs[name] = known_life(months, failed=True)
        elif isinstance(element.lifetime, JobLifetime):
            jobs[name] = life_of_job(element.lifetime, months, lookup, warnings)
            lives[name], highs[name], _ = jobs[name]
        else:
            built = _distribution(element.lifetime, request, warnings)
            lives[name] = highs[name] = life_of_distribution(built, months)
    sharing = _sharing_loads(jobs, warnings)

    def system(members: Mapping[str, int], every: int) -> tuple[SystemCurve, dict[str, Array]]:
        likeliest = sorted(sharing.keys() & members, key=lambda n: (-lives[n].failure.max(), n))
        if len(together := {n: sharing[n] for n in likeliest[: limits.DEPENDENT_ELEMENTS]}) > 1:
            life, worst, importance = Dependent(together, months).system(
                lives, highs, members, every
            )
            return _curve(life, worst), importance
        life, importance = independent_system(lives, members, every, months)
        has_bands = any(highs[name] is not lives[name] for name in members)
        high = independent_system(highs, members, every, months)[0] if has_bands else life
        return _curve(life, high.failure), importance

    well, importance = system(member_of, 2 ** len(request.barriers) - 1)
    barriers: list[BarrierCurve] = [
        {"name": each.name, **system({element.name: 1 for element in each.elements}, 1)[0]}
        for each in request.barriers
    ]
    if len(sharing) > limits.DEPENDENT_ELEMENTS:
        well["failure_high"] = np.min([each["failure_high"] for each in barriers], axis=0)
    names = [barrier.name for barrier in request.barriers]
    elements: list[ElementImportance] = [
        {
            "name": name,
            "barriers": [each for k, each in enumerate(names) if member_of[name] >> k & 1],
            "failure": life.failure,
            "birnbaum": importance[name],
            "criticality": importance[name] * life.failure / well["failure"],
        }
        for name, life in lives.items()
    ]
    latest = int(np.argmax(months))
    elements.sort(key=lambda each: -np.nan_to_num(each["criticality"][latest]))
    warnings.append(
        warning(
            "independent_elements",
            f"{'Other elements' if sharing else 'Elements'} are taken to fail independently, and "
            "none is repaired.",
        )
    )
    return {
        "months": months,
        "well": well,
        "barriers": barriers,
        "elements": elements,
        **answer(request.binder.units, warnings, unit_names={"time": "months"}),
    }
