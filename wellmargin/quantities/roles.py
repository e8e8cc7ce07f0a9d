"""The role of a number: what it stands for in the well, whatever its field is called.

A field declares one in its annotation, for all the numbers within it. The outermost role that fits
a number's kind of unit is its own. Without one, a number has the usual role of its kind, so the
fields of a new load case are never left without.
"""

from collections.abc import Iterable
from enum import StrEnum

from wellmargin.quantities.units import Kind


class Role(StrEnum):
    PORE_PRESSURE = "pore pressure"
    FRACTURE_PRESSURE = "fracture pressure"
    OVERBURDEN = "overburden"
    PRODUCED_FLUID = "produced fluid"
    GAS_GRAVITY = "gas gravity"
    ROCK_TEMPERATURE = "rock temperature"
    GEOTHERMAL_GRADIENT = "temperature gradient"
    TEMPERATURE = "temperature"
    WELLHEAD_TEMPERATURE = "wellhead temperature"
    GIVEN_GRADIENT = "given temperature gradient"
    RATE = "rate"
    APPLIED_PRESSURE = "applied pressure"
    APPLIED_FORCE = "applied force"
    # The rows of a table of pressures that the caller has worked out.
    GIVEN_PRESSURE = "given pressure"
    RUNNING_SPEED = "running speed"
    FRICTION = "friction"
    CEMENT = "cement"
    LIQUID = "liquid"
    # What was built and can be measured, rather than what acts on it.
    AS_BUILT = "as built"
    OTHER = "other"


# The kinds of unit that a declared role is for. Any other role takes every kind.
_KINDS: dict[Role, tuple[Kind, ...]] = {
    Role.PORE_PRESSURE: ("pressure", "density"),
    Role.FRACTURE_PRESSURE: ("pressure", "density"),
    Role.PRODUCED_FLUID: ("density",),
    Role.CEMENT: ("density",),
    Role.ROCK_TEMPERATURE: ("temperature",),
    Role.GEOTHERMAL_GRADIENT: ("temperature_gradient",),
}
_USUAL: dict[Kind, Role] = {
    "pressure": Role.APPLIED_PRESSURE,
    "force": Role.APPLIED_FORCE,
    "density": Role.LIQUID,
    "temperature": Role.TEMPERATURE,
    "temperature_gradient": Role.GIVEN_GRADIENT,
    "rate": Role.RATE,
    "speed": Role.RUNNING_SPEED,
}


def role_of(kind: Kind, declared: Iterable[Role]) -> Role:
    """Return the role of a number, from those of the fields around it, outermost first.

    >>> role_of("density", [Role.PORE_PRESSURE]).value, role_of("depth", [Role.PORE_PRESSURE]).value
    ('pore pressure', 'other')
    """
    fitting = (role for role in declared if kind in _KINDS.get(role, (kind,)))
    return next(fitting, _USUAL.get(kind, Role.OTHER))
