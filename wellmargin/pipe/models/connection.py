"""The connection on its own. Its load is the share of it that is used, so its strength is 1."""

from wellmargin.pipe.models.record import StrengthModel

CONNECTION = StrengthModel(
    name="connection",
    mode="connection",
    strength=lambda _: 1.0,
    formula="1, against the load over the one on the same ray that meets the derated `envelope`, "
    "with bending of either sign. Without an envelope, against the most used of its ratings",
    mark="derived",
    note="Connection: the maker's envelope of force and pressure, or else its separate ratings, "
    "scaled by derating and by the wall that remains.",
    nanoseconds=300.0,
)
