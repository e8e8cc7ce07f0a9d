"""An inventory as pipes for ratings or selection, with prices per unit of depth."""

import math
import re
from typing import Any

from wellmargin import limits
from wellmargin.arrays import Json, plain
from wellmargin.diagnostics import warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import Imported
from wellmargin.importers.formats.layout import Layout, Row
from wellmargin.importers.kinds.pipe_columns import PIPE_FIELDS
from wellmargin.importers.kinds.pipe_rows import PipeRows
from wellmargin.importers.options import InventoryOptions
from wellmargin.importers.questions import question
from wellmargin.importers.tables.headings import Field
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.numbers import CURRENCY_SIGNS
from wellmargin.importers.tables.table import FileTable
from wellmargin.importers.tables.units import unit_named
from wellmargin.pipe import catalogue
from wellmargin.quantities.units import Unit

_WANTED = Wanted(
    (
        *PIPE_FIELDS,
        Field("cost", "cost price unitprice unitcost", ("price",), "list net pipe"),
        Field("name", "name description item", harmless="pipe product des", doubt="check"),
    ),
    needs=(("od",),),
    describes_pipe=True,
)


class PipesImport(Imported):
    pipes: list[dict[str, Any]]
    """Ready for `pipes` or a selection's `candidates`."""


def _basis(text: str) -> Unit | None:
    """What a price is for, if the text says."""
    unit = unit_named("price", text)
    return unit if unit and unit.name else None


def _is_by_mass(basis: Unit) -> bool:
    return not unit_named("depth", basis.name.split()[-1])


class _Prices:
    def __init__(self, table: FileTable, cost_per: str | None) -> None:
        self._table, column = table, table.columns["cost"]
        in_cells = (re.sub(r"^[^a-zA-Z/]*", "", table.text(row, "cost")) for row in table.rows)
        own = _basis(column.meaning.unit) or next(filter(None, map(_basis, in_cells)), None)
        asked = _basis(f"per {cost_per}".replace("_", " ")) if cost_per else None
        if own and math.isnan(own.scale):
            if not (own.name.startswith("per ton") and asked and _is_by_mass(asked)):
                raise question(
                    "cost_per",
                    f"{column.heading!r} is {own.name}, which gives no price by length",
                    "for tons, set cost_per to tonne or short_ton; otherwise give prices by "
                    "length, or set column=cost: to leave them",
                )
            own = None
        if own and asked and own != asked:
            if _is_by_mass(own) == _is_by_mass(asked):
                cause = f"the file's prices are {own.name}, not {asked.name}"
                raise question("cost_per", cause, "leave cost_per out")
            table.warnings.append(
                warning(
                    "option_unused", f"The file's prices are {own.name}, whatever cost_per says."
                )
            )
        if (basis := own or asked) is None:
            raise question(
                "cost_per",
                f"{column.heading!r} does not say what it is for",
                "set cost_per to m, ft, kg, lb, tonne or short_ton",
            )
        self._basis, self._multiplier = basis, column.meaning.multiplier
        self._currency: str | None = None
        table.read["cost"] = {
            "heading": column.heading,
            "unit": basis.name,
            "position": column.place + 1,
        }

    def per_depth(self, row: Row, values: dict[str, float]) -> float | None:
        """A price by mass goes by the nominal weight."""
        table = self._table
        if (number := table.number(row, "cost")) is None:
            return None
        said = unit_named("price", number.unit)
        if not 0 <= number.value <= 1e9 or (
            number.unit and not (said and said.name in ("", self._basis.name))
        ):
            raise table.fault(row, "cost", f"not a price {self._basis.name}")
        if sign := re.search(rf"[{CURRENCY_SIGNS}]|\b[A-Z]{{3}}\b", table.text(row, "cost")):
            self._currency = self._currency or sign[0]
            if sign[0] != self._currency:
                raise table.fault(row, "cost", f"not in {self._currency}, as the prices before it")
        price = number.value * self._multiplier * self._basis.scale
        if _is_by_mass(self._basis):
            price *= values.get("weight") or float(
                catalogue.plain_end_weight(values["od"], values["wall"])
            )
        return plain(price * table.units["depth"].scale)


def import_pipes(layouts: list[Layout], options: InventoryOptions) -> PipesImport:
    table = FileTable(layouts, _WANTED, options)
    if len(table.rows) > limits.INVENTORY_PIPES:
        raise InputError("", f"the table may have {limits.INVENTORY_PIPES:,} rows")
    for pair in (("weight", "wall", "inner_diameter"), ("grade", "yield_strength")):
        if table.columns.keys().isdisjoint(pair):
            table.require(pair[0])
    reader = PipeRows(table, options)
    prices = _Prices(table, options.cost_per) if "cost" in table.columns else None

    def read(row: Row) -> Json:
        values = reader.values(row)
        pipe = reader.pipe(row, values, whole=True)
        reader.thin_worn_pipe(row, pipe, values)
        if name := " ".join(table.text(row, "name").split()):
            pipe["name"] = "".join(filter(str.isprintable, name))[: limits.NAME_LENGTH]
        if prices and (cost := prices.per_depth(row, values)) is not None:
            pipe["cost"] = cost
        return pipe

    pipes = [pipe for _, pipe in table.each(read)]
    if table.layout.encoding in ("cp1252", "latin-1") and not all(str(p).isascii() for p in pipes):
        table.warnings.append(
            warning(
                "encoding_assumed",
                "The names were read as Western European text; if they look wrong, set encoding.",
            )
        )
    if len(pipes) > limits.CANDIDATES:
        table.warnings.append(
            warning(
                "too_many_pipes",
                f"A selection takes {limits.CANDIDATES:,} pipes, and a rating "
                f"{limits.RATED_PIPES:,}.",
            )
        )
    return {"pipes": pipes, **table.imported()}
