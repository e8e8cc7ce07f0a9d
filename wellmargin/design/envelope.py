"""The design envelope of a section, in axial force and differential pressure."""

from dataclasses import replace

import numpy as np

from wellmargin.arrays import Array
from wellmargin.design.assessment import Assessment
from wellmargin.design.documents import Envelope, LoadPath, Outline
from wellmargin.pipe import modes
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import Loading
from wellmargin.pipe.models import Mode
from wellmargin.quantities.units import Units

_ANGLES = np.linspace(0, 2 * np.pi, 73)
_TENSION_STEPS = np.linspace(0, 1, 17)


def envelope(
    assessment: Assessment, section: int, factors: dict[Mode, float], units: Units
) -> Envelope:
    """Limits with no back-up pressure. The profiles, not this picture, decide the verdict."""
    loaded = assessment.joints[section]

    def under(force: Array, differential: Array = 0.0) -> Joint:
        inside, outside = np.maximum(differential, 0), np.maximum(-differential, 0)
        loading = Loading(inside=inside, outside=outside, temperature=ROOM_TEMPERATURE, force=force)
        return replace(loaded, loading=loading)

    def outline(force: Array, differential: Array) -> Outline:
        return {
            "axial_force": units.column("force", np.asarray(force)),
            "differential_pressure": units.column("pressure", np.asarray(differential)),
        }

    free = under(0.0)
    body = free.yield_strength * free.area
    burst = modes.MODELS["burst"]["barlow"](free)

    # Von Mises stress is proportional to the load, so each ray scales straight to the limit.
    force, differential = body * np.cos(_ANGLES), burst * np.sin(_ANGLES)
    reach = (
        free.yield_strength
        / factors["triaxial"]
        / modes.load(under(force, differential), "triaxial")
    )

    axial, top = body / factors["axial"], burst / factors["burst"]
    tension = axial * _TENSION_STEPS
    collapse = modes.body_strength(under(tension), "collapse", "api") / factors["collapse"]
    # Very thin pipe collapses elastically, at one pressure whatever the tension.
    collapse = np.broadcast_to(collapse, tension.shape)
    api = outline(
        [-axial, -axial, *tension, axial, -axial], [top, -collapse[0], *-collapse, top, top]
    )

    connection = None
    if loaded.pipe.connection is not None:

        def limit(mode: Mode, sign: float, of_body: Array) -> Array:
            _, *own = modes.limits_of(under(sign), mode, modes.WORKING_STRESS_MODELS[mode])
            rating = min((float(each.strength) for each in own), default=np.inf)
            return of_body if np.isinf(rating) else rating / factors[mode]

        right, left = limit("axial", 1, axial), -limit("axial", -1, axial)
        up, down = limit("burst", 0, top), -limit("collapse", 0, collapse[0])
        connection = outline([left, left, right, right, left], [up, down, down, up, up])

    paths: list[LoadPath] = [
        {"load_case": case.name, **outline(*_load_path(loaded, k))}
        for k, case in enumerate(assessment.cases)
    ]
    return {
        "von_mises": outline(force * reach, differential * reach),
        "api": api,
        "connection": connection,
        "load_paths": paths,
    }


def _load_path(joint: Joint, case: int) -> tuple[Array, Array]:
    """One line, down and up the section in turn, through every load that its check meets."""
    loading = joint.loading
    force, bending = joint.force[:, case], (joint.bending_stress * joint.area)[:, case]
    differential, channelled = (
        (loading.inside - loading.outside)[:, case],
        loading.channelled[:, case],
    )
    passes = [(force + bending, differential)]
    if bending.any():
        passes.append((force - bending, differential))
    if channelled.any():
        passes.append((force, differential - channelled))
    line = np.hstack([np.array(each)[:, :: (-1) ** k] for k, each in enumerate(passes)])
    return line[0], line[1]
