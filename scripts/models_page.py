"""Writes docs/models.md from the records of strength models, load cases and degradations."""

from pathlib import Path

from wellmargin.lifetime.degradations import DEGRADATIONS
from wellmargin.loads import LOAD_CASES
from wellmargin.pipe import modes
from wellmargin.pipe.models import MODES

PAGE = Path(__file__).parent.parent / "docs" / "models.md"
USES = {
    "checks": modes.WORKING_STRESS_MODELS,
    "survival cases": modes.SURVIVAL_MODELS,
    "jobs, by default": modes.RELIABILITY_MODELS,
}
TEXT = """# Models

`make docs` writes this page from the code's records, which `/v1/catalog` and reports also read.
[Methods](methods.md) explains the symbols and marks, and has what the models share.

## Strength models

A model factor is tested over predicted strength, as its mean and COV in the ISO/TR 10400 ensemble.
Another data set may have its own.

{models}

## Load cases

[Wells](wells.md#load-cases) has the rules that all types share, and [openapi.md](../openapi.md) the
fields of each.

{load_cases}

## Degradations

{degradations}
"""


def table(columns, rows):
    lines = (columns, ["---"] * len(columns), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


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


def page():
    columns = "Equation", "Warns that", "Model factor", "Used by", "Mark"
    models = (
        table((mode.capitalize(), *columns), map(model_row, modes.MODELS[mode].values()))
        for mode in MODES
    )
    return TEXT.format(
        models="\n\n".join(models), load_cases=types(LOAD_CASES), degradations=types(DEGRADATIONS)
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
