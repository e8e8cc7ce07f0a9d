"""The steel grades, and the scatter that a job gives pipe."""

from scripts.reference.markdown import WRITTEN, paragraph, table
from wellmargin.pipe.data_sets import DATA_SETS, ENSEMBLE, find_scatter
from wellmargin.pipe.grades import GRADES
from wellmargin.quantities.units import PSI

TEXT = """# Grades and pipe statistics

{written}
[Wells](wells.md#pipe) says how to write a pipe, and
[Methods](methods.md#strength) how well these figures are confirmed.

## Grades

Strengths are in ksi. ky and ka are the factors of Klever-Tamano's design collapse and of a crack in
Klever-Stewart's rupture. A scatter is the mean over the nominal value, then its [COV](glossary.md),
for pipe that is straightened cold. A grade that `iso-10400` lacks is given its worst figures,
marked †.

{grades}

## The rest of `iso-10400`

For OD and wall the mean is over the nominal value. Ovality and eccentricity are in percent, and
residual stress is a share of yield.

{ensemble}

## Other data sets

{others}
"""


def scatter(key, grade):
    found, source = find_scatter(ENSEMBLE, key, grade.name, "cold")
    return f"{found.mean:g}, {found.cov:g}" + " †" * (source != ENSEMBLE.name)


def row(grade):
    strengths = grade.yield_strength, grade.maximum_yield_strength, grade.tensile_strength
    least, most, tensile = (f"{each / PSI / 1e3:.0f}" for each in strengths)
    hot = grade.hot_yield and "{1:g} at {0:g} °C".format(*grade.hot_yield[-1])
    return (
        *(f"`{grade.name}`", grade.family, f"{least} to {most}", tensile),
        *(f"{grade.collapse_yield_factor:g}", f"{grade.crack_factor:g}", hot or "linear"),
        *(scatter(key, grade) for key in ("yield_strength", "tensile_strength")),
    )


def pages():
    columns = "Grade", "Family", "Yield", "Tensile", "ky", "ka", "Yield when hot"
    ensemble = (
        (
            key.replace("_", " ").replace("/", ", straightened "),
            e.family,
            f"{e.mean:g}",
            f"{e.cov:g}",
        )
        for key, e in ENSEMBLE.scatter.items()
        if "strength" not in key
    )
    others = [each for each in DATA_SETS.values() if each is not ENSEMBLE]
    text = TEXT.format(
        written=WRITTEN,
        grades=table((*columns, "Scatter of yield", "Of tensile"), map(row, GRADES.values())),
        ensemble=table(("Property", "Distribution", "Mean", "COV"), ensemble),
        others=paragraph(
            f"`statistics` also takes {', '.join(f'`{each.name}`' for each in others)}.",
            "The ensemble fills their gaps, and `GET /v1/catalog/statistics` has their figures.",
            *(f"`{each.name}` {each.caution}." for each in others if each.caution),
        ),
    )
    return {"grades.md": text}
