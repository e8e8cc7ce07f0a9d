"""The formations of an open section that could be worse than the nominal worst."""

from typing import Any

import numpy as np

from wellmargin.arrays import Array
from wellmargin.quantities.units import GRAVITY
from wellmargin.templates.values import Number
from wellmargin.well.description import Site
from wellmargin.well.tables import Table
from wellmargin.well.window import BESIDE_STEP, Window


def rival_zones(site: Site, window: Window, harm: Array) -> list[dict[str, Any]]:
    """Return those whose pressures have distributions of their own, the most harmful first."""
    found: dict[int, dict[str, Any]] = {}
    table = site.pore_pressure if isinstance(site.pore_pressure, Table) else []
    depths = np.array([site.nominal_md(row.depth) for row in table])
    for k, row in enumerate(table):
        if not (value := row.pressure or row.density).variable:
            continue
        beside = np.abs(window.md - depths[k]) <= 2 * BESIDE_STEP
        if beside.any():
            # Of the two sides of a step, it is the one that has the row's pressure.
            pressure = value.nominal * (1.0 if row.pressure else GRAVITY * window.tvd)
            off = np.where(beside & ~window.is_reservoir, np.abs(window.pore - pressure), np.inf)
            field = "pressure" if row.pressure else "gradient"
            found[int(np.argmin(off))] = {"depth": row.depth, field: value}
        # A row beyond the section still moves the pressure at its end.
        above, below = depths[max(k - 1, 0)], depths[min(k + 1, len(table) - 1)]
        for end, is_beyond in ((0, np.less), (len(window.md) - 1, np.greater)):
            md = window.md[end]
            if not beside.any() and is_beyond(depths[k], md) and above < md < below:
                found[end] = {"depth": Number("depth", float(md))}
    reservoir = site.reservoir
    if reservoir and reservoir.pressure and reservoir.pressure.variable:
        for own in np.flatnonzero(window.is_reservoir).tolist():
            found[own] = {"depth": reservoir.depth, "pressure": reservoir.pressure}
    worst = int(np.argmax(harm))

    def is_the_worst(row: int) -> bool:
        is_near = abs(window.md[row] - window.md[worst]) <= 2 * BESIDE_STEP
        is_alike = window.is_reservoir[row] == window.is_reservoir[worst]
        return bool(is_near and is_alike and np.isclose(window.pore[row], window.pore[worst], 1e-4))

    return [found[row] for row in sorted(found, key=lambda r: -harm[r]) if not is_the_worst(row)]
