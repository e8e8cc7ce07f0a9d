"""The axial strength of the pipe body."""

from wellmargin.pipe.models.record import StrengthModel

BODY_YIELD = StrengthModel(
    name="body_yield",
    mode="axial",
    strength=lambda joint: joint.yield_strength * joint.area,
    formula="fy·As, against the force of either sign plus dogleg bending",
    mark="checked",
    note="Axial: body yield, with dogleg bending in the load (checked against published tables).",
)
BODY_TENSILE = StrengthModel(
    name="body_tensile",
    mode="axial",
    strength=lambda joint: joint.tensile_strength * joint.area,
    formula="fu·As, against the same load as `body_yield`",
    mark="derived",
    note="Axial: the tensile strength of the body.",
    ruptures=True,
)
