"""The seal of an API thread, as a limit state of its own."""

from wellmargin.arrays import Array
from wellmargin.pipe.joint import Joint
from wellmargin.pipe.models.record import StrengthModel
from wellmargin.strength import joints

# In Pa. Pipe without such a thread never leaks, but a search needs a finite margin.
_TIGHT = 1e10


def leak_resistance(joint: Joint) -> Array | None:
    """Return that of an API casing thread, in Pa, or None for any other connection."""
    if (thread := joint.pipe.thread) is None:
        return None
    seal = thread.coupling_od, thread.pitch_diameter, thread.interference
    factor = joint.draw.get(joint.pipe.connection_factor, 1.0)
    return joints.thread_leak(joint.youngs_modulus, *seal) * factor


THREAD_LEAK = StrengthModel(
    name="thread_leak",
    mode="burst",
    strength=lambda joint: _TIGHT if (found := leak_resistance(joint)) is None else found,
    formula="The leak resistance of an API casing thread alone. Other pipe does not leak",
    mark="second-hand",
    note="Thread leak: the contact pressure of an API thread's make-up, which is taken as exact "
    "unless connection_factor has a distribution.",
    reads=frozenset(),
    of_body=False,
)
