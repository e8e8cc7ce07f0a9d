"""Strength models and degradations."""

from scripts.reference.markdown import WRITTEN, table
from wellmargin.lifetime.degradations import DEGRADATIONS
from wellmargin.pipe import modes
from wellmargin.pipe.models import MODES

USES = {
    "checks": modes.WORKING_STRESS_MODELS,
    "survival cases": modes.SURVIVAL_MODELS,
    "jobs, by default": modes.RELIABILITY_MODELS,
}
TEXT = """# Models

{written}
`/v1/catalog` and reports read them too.
[Methods](methods.md) explains the symbols and marks, and has what the models share.

## Strength models

A model factor is tested over predicted strength, as its mean and COV in the ISO/TR 10400 ensemble.
Another data set may have its own.

{models}

## Degradations

These are for [lifetimes](integrity.md).

{degradations}
"""


def model_row(model):
    scatter = model.scatter
    return (
        f"`{model.name}`",
        model.formula + ". A pit lowers it" * model.feels_pits,
        "<br>".join(each.warning for each in model.ranges),
        f"{scatter.mean:g}, {scatter.cov:g}" if scatter else "",
        "; ".join(use for use, chosen in USES.items() if chosen[model.mode] == model.name),
        model.mark.capitalize(),
    )


def types(kinds):
    rows = (
        (
            ", ".join(f"`{name}`" for name, each in kinds.items() if each is kind),
            kind.summary(),
            " ".join((kind.assumes, *kind.notes)),
        )
        for kind in dict.fromkeys(kinds.values())
    )
    return table(("`type`", "What it is", "What it assumes"), rows)


def pages():
    columns = "Equation", "Warns that", "Model factor", "Used by", "Mark"
    models = (
        table((mode.capitalize(), *columns), map(model_row, modes.MODELS[mode].values()))
        for mode in MODES
    )
    parts = {"models": "\n\n".join(models), "degradations": types(DEGRADATIONS)}
    return {"models.md": TEXT.format(written=WRITTEN, **parts)}
