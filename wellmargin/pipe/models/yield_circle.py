"""Burst and collapse on the yield circle of Lohne and others."""

from wellmargin.arrays import Array
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models.api import api_yields
from wellmargin.pipe.models.record import StrengthModel
from wellmargin.strength.api_collapse import api_collapse
from wellmargin.strength.triaxial import circle_collapse, circle_differential

_NOTE = "The yield circle of Lohne and others, at the nominal wall."


def _collapse(joint: Joint) -> Array:
    unloaded = api_collapse(joint.ratio, joint.yield_strength, api_yields(joint)[1])
    return circle_collapse(joint.od, joint.wall, unloaded, joint.effective_force)


def _burst(joint: Joint) -> Array:
    return circle_differential(joint.od, joint.wall, joint.yield_strength, joint.effective_force)


COLLAPSE = StrengthModel(
    name="yield_circle",
    mode="collapse",
    strength=_collapse,
    formula="As/(√3·Ao)·√(σ² − (Fe/As)²) at σ = 2·Ao·pc/As, and at most pc, which is `api` "
    "without load",
    mark="checked",
    note=_NOTE,
)
BURST = StrengthModel(
    name="yield_circle",
    mode="burst",
    strength=_burst,
    formula="As/(√3·Ao)·√(fy² − (Fe/As)²). It uses the full wall, so can exceed `barlow`",
    mark="checked",
    note=_NOTE,
)
