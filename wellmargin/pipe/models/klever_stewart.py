"""Ductile rupture by Klever-Stewart."""

from wellmargin.arrays import Array, is_zero
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models.record import Range, StrengthModel
from wellmargin.pipe.statistics import Scatter
from wellmargin.strength.flaws import pit_factor
from wellmargin.strength.klever_stewart import capped_rupture, rupture_under_force


def _rupture(joint: Joint) -> Array:
    sound = _without_pit(joint)
    if is_zero(joint.pit_depth):
        return sound
    return sound * pit_factor(joint.od, joint.wall, joint.pit_depth, joint.pit_length)


def _without_pit(joint: Joint) -> Array:
    steel = joint.yield_strength, joint.tensile_strength
    if joint.loading.force is None:
        return capped_rupture(joint.od, joint.sound_wall, *steel)
    pressure = rupture_under_force(
        joint.od, joint.wall, joint.sound_wall, *steel, joint.force, joint.loading.outside
    )
    # Pipe that the present force has already parted cannot be pressured up to that limit.
    return pressure * (joint.effective_force < joint.tensile_strength * joint.area)


KLEVER_STEWART = StrengthModel(
    name="klever_stewart",
    mode="burst",
    strength=_rupture,
    formula="2·kdr·fu·te/(D − te) with te = k·t − ka·a, reduced by the effective force at the "
    "thinnest wall. The crack a defaults to 5 % of t, and ka to 2 without a grade. The necking "
    "branch is fixed by continuity",
    mark="second-hand",
    note="Burst: Klever-Stewart ductile rupture (from Nunes and others; the axial form is "
    "second-hand). A leak through a thread is not a rupture, and does not count.",
    ranges=(
        Range(
            lambda joint: joint.effective_force < -joint.yield_strength * joint.area,
            "effective compression is past yield, where Klever-Stewart ignores wrinkling",
        ),
    ),
    scatter=Scatter(1.004, 0.047),
    ruptures=True,
    feels_pits=True,
)
