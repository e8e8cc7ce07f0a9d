"""Burst by first yield."""

from wellmargin.pipe.models.record import Range, StrengthModel
from wellmargin.strength.barlow import barlow_burst

BARLOW = StrengthModel(
    name="barlow",
    mode="burst",
    strength=lambda joint: barlow_burst(joint.od, joint.least_wall, joint.yield_strength),
    formula="2·fy·k·t/D",
    mark="checked",
    note="Burst: Barlow at the least wall (checked against published tables).",
    ranges=(
        Range(
            lambda joint: joint.ratio < 8,
            "Barlow is a thin-wall formula, and diameter over wall is under 8",
        ),
    ),
    reads=frozenset(),
    nanoseconds=40.0,
)
