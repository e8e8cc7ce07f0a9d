"""The design envelope of a section, in axial force and differential pressure."""

from dataclasses import replace

import numpy as np

from wellmargin.arrays import Array
from wellmargin.design.assessment import Assessment
from wellmargin.design.documents import Envelope, LoadPath, Outline
from wellmargin.loads.criteria import Factors
from wellmargin.pipe import modes
from wellmargin.pipe.connection_limits import as_rated
from wellmargin.pipe.derating import ROOM_TEMPERATURE
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.loading import Loading
from wellmargin.pipe.models import Mode
from wellmargin.quantities.units import Units
from wellmargin.strength.envelope import Load, cut_to_box

_ANGLES = np.linspace(0, 2 * np.pi, 73)
_TENSION_STEPS = np.linspace(0, 1, 17)


def envelope(assessment: Assessment, section: int, factors: Factors, units: Units) -> Envelope:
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
    body = modes.body_strength(free, "axial", "body_yield")
    burst = modes.body_strength(free, "burst", "barlow")
    pushing = factors.get("compression", factors["axial"])

    # Von Mises stress is proportional to the load, so each ray scales straight to the limit.
    force, differential = body * np.cos(_ANGLES), burst * np.sin(_ANGLES)
    reach = (
        free.yield_strength
        / factors["triaxial"]
        / modes.load(under(force, differential), "triaxial")
    )

    axial, pushed, top = body / factors["axial"], -body / pushing, burst / factors["burst"]
    tension = axial * _TENSION_STEPS
    collapse = modes.body_strength(under(tension), "collapse", "api") / factors["collapse"]
    # Very thin pipe collapses elastically, at one pressure whatever the tension.
    collapse = np.broadcast_to(collapse, tension.shape)
    api = outline(
        [pushed, pushed, *tension, axial, pushed], [top, -collapse[0], *-collapse, top, top]
    )

    connection = None
    if loaded.pipe.connection is not None:
        rated = loaded.pipe.rated_connection
        drawn = rated.corners(free.draw) if rated and rated.envelope else []

        def limit(mode: Mode, sign: float, factor: float, of_body: Array) -> Array:
            _, *others = modes.limits_of(under(sign), mode, modes.WORKING_STRESS_MODELS[mode])
            rating = min((float(each.strength) for each in others), default=np.inf)
            if drawn:
                return rating / factor
            stated = factors.get("connection", 0.0)
            return of_body if np.isinf(rating) else rating / max(factor, stated)

        right, left = (
            limit("axial", 1, factors["axial"], axial),
            -limit("axial", -1, pushing, -pushed),
        )
        up = limit("burst", 0, factors["burst"], top)
        down = -limit("collapse", 0, factors["collapse"], collapse[0])
        corners = [Load(left, up), Load(left, down), Load(right, down), Load(right, up)]
        if drawn:
            scaled = _factored(drawn, as_rated(free, 1.0), factors)
            corners = cut_to_box(scaled, corners[1], corners[3])
        connection = outline(*zip(*corners, corners[0], strict=True))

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


def _factored(corners: list[Load], share: Array, factors: Factors) -> list[Load]:
    """Scale an envelope by a share, and divide it by its own design factor or each direction's."""
    if "connection" in factors:
        return [Load(*(share * part / factors["connection"] for part in each)) for each in corners]
    # The factors change at the axes, so an edge that crosses one gains a corner there.
    whole: list[Load] = []
    for first, second in zip(corners, [*corners[1:], corners[0]], strict=True):
        ends = zip(first, second, strict=True)
        crossings = sorted(a / (a - b) for a, b in ends if a * b < 0)
        start, step = np.array(first), np.subtract(second, first)
        whole += [Load(*(start + along * step)) for along in (0.0, *crossings)]
    pushing = factors.get("compression", factors["axial"])
    return [
        Load(
            share * force / max(factors["axial"] if force > 0 else pushing, 1),
            share * pressure / max(factors["burst" if pressure > 0 else "collapse"], 1),
        )
        for force, pressure in whole
    ]


def _load_path(joint: Joint, case: int) -> tuple[Array, Array]:
    """One line, down and up the section in turn, through every load that its check meets."""
    loading = joint.loading
    force, bending = joint.force[:, case], (joint.bending_stress * joint.area)[:, case]
    differential = (loading.inside - loading.outside)[:, case]
    channelled = np.broadcast_to(loading.channelled, loading.inside.shape)[:, case]
    passes = [(force + bending, differential)]
    least = joint.extremes[-1].force[:, case] - bending
    if np.any(least != passes[0][0]):
        passes.append((least, differential))
    if channelled.any():
        passes.append((force, differential - channelled))
    line = np.hstack([np.array(each)[:, :: (-1) ** k] for k, each in enumerate(passes)])
    return line[0], line[1]
