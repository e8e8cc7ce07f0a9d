"""Whether a model can explain the readings of its wall at all."""

import numpy as np
from scipy.special import chdtrc, ndtri

from wellmargin.diagnostics import Diagnostic, Value, critical
from wellmargin.lifetime.readings import Reading
from wellmargin.lifetime.study import Study
from wellmargin.reliability.least_squares import misfit

# How often a true model is rejected: for any one reading, and for all of them together.
_ONE, _TOGETHER = 1e-3, 1e-4
_MOST_NAMED = 5
NO_FIGURE = "So there is no updated probability, and the target cannot be shown to be met."


def unexplained(study: Study) -> list[Diagnostic]:
    """Warnings that name the readings which the model cannot explain; none if it explains all."""
    gauges, fit = study.gauges, study.fitted.fit
    assert gauges
    readings = gauges.readings
    scores = np.nan_to_num(fit.surprises()[..., 0][gauges.places], nan=np.inf)
    odd = np.flatnonzero(np.abs(scores) > -ndtri(_ONE / 2 / len(readings)))
    # Thin ones come first, since they are the danger.
    odd = odd[np.lexsort((-np.abs(scores[odd]), scores[odd] < 0))]
    found = [_one(study, readings[each], scores[each]) for each in odd[:_MOST_NAMED]]
    if len(odd) > _MOST_NAMED:
        rest = ", ".join(dict.fromkeys(readings[each].evidence for each in odd[_MOST_NAMED:]))
        found.append(
            critical(
                "reading_unexplained",
                f"{len(odd) - _MOST_NAMED:,} more readings of {rest} are as far off.",
            )
        )
    every = ", ".join(dict.fromkeys(each.evidence for each in readings))
    furthest = np.abs(fit.position.shared).max(initial=0)
    if not found and furthest > -ndtri(_TOGETHER / 2):
        found.append(
            critical(
                "reading_unexplained",
                f"{every}: the model explains these readings only with a wall or a rate of loss "
                f"that is {furthest:.1f} standard deviations from its median.",
            )
        )
    if not found and not chdtrc(len(readings), misfit(fit.position, fit.residuals)[0]) > _TOGETHER:
        found.append(
            critical(
                "reading_unexplained",
                f"{every}: these readings scatter more than the model and their std allow.",
            )
        )
    if found:
        advice = (
            'Check them, or widen the model: a rate may say "varies": "per_joint", a pit needs '
            "`pitting`" + (', and joints differ only with the scope "string"' * _one_pipe(study))
        )
        found.append(critical("no_probability", f"{NO_FIGURE} {advice}."))
    return found


def _one_pipe(study: Study) -> bool:
    return study.model.scope == "point"


def _one(study: Study, reading: Reading, score: float) -> Diagnostic:
    units = study.model.request.output
    return critical(
        "reading_unexplained",
        f"the model cannot explain a wall of {units.text('wall', reading.wall)} "
        f"at {units.text('depth', reading.md)}. It is {abs(score):.1f} standard deviations "
        f"{'thinner' if score > 0 else 'thicker'} than the model and any other readings predict.",
        pointer=reading.pointer,
        md=float(reading.md),
        values=(Value("wall", "wall", float(reading.wall)),),
    )
