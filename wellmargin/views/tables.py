"""Tables of a result, for pages, terminals and spreadsheets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

from pydantic import GetPydanticSchema
from typing_extensions import TypedDict

from wellmargin.arrays import Json

Value = str | float | bool | None
# A list, except in a long table, whose rows are made as they are read and can be read only once.
_Rows = Annotated[Iterable[list[Value]], GetPydanticSchema(lambda _, make: make(list[list[Value]]))]


class Table(TypedDict):
    name: str
    title: str
    columns: list[str]
    rows: _Rows
    download_only: bool
    """Too long to show; its rows are only in its CSV."""


def table(
    name: str,
    title: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[Value]],
    *,
    long: bool = False,
) -> Table:
    """A `long` one is only for download, and its rows are made as they are read."""
    return {
        "name": name,
        "title": title,
        "columns": list(columns),
        "rows": map(list, rows) if long else [list(r) for r in rows],
        "download_only": long,
    }


def facts(name: str, title: str, pairs: Mapping[str, Value]) -> Table:
    """Two columns of names and values, without the values that are None."""
    return table(
        name, title, ["Quantity", "Value"], (pair for pair in pairs.items() if pair[1] is not None)
    )


def headed(name: str, unit: str = "") -> str:
    """A column's heading, with its unit in brackets if it has one."""
    return f"{name} ({unit})" if unit else name


def by_column(name: str, title: str, columns: Json, units: Mapping[str, str]) -> Table:
    """`units` gives the unit of the columns that have one."""
    headings = [headed(key, units.get(key, "")) for key in columns]
    return table(name, title, headings, zip(*columns.values(), strict=True), long=True)


def shown(value: Value) -> str:
    """Four significant figures, which is more than any input deserves."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value and not 1e-3 <= abs(value) < 1e12:
        return f"{value:.2e}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def span(interval: Sequence[float | None] | None) -> str | None:
    """An interval as the text `low to high`."""
    return " to ".join(map(shown, interval)) if interval else None


def under(load_case: str) -> str:
    """A template names some load cases `during` an operation."""
    return load_case if load_case.startswith("during ") else f"under {load_case}"


def verdict(passes: bool | None) -> str:
    """PASS or FAIL, and UNDECIDED for None."""
    return {True: "PASS", False: "FAIL", None: "UNDECIDED"}[passes]


def ranking_table(ranking: Sequence[Mapping[str, Any]]) -> Table:
    """A portfolio's run, with one row for each well and analysis."""
    columns = (
        *(
            "rank",
            "well_name",
            "well_id",
            "revision",
            "analysis",
            "passes",
            "pf",
            "target_pf",
            "utilisation",
        ),
        *(
            "governing",
            "newly_over_target",
            "previous_pf",
            "changed",
            "age",
            "engine_version",
            "job_id",
            "error",
        ),
        *(
            "pf_low",
            "pf_high",
            "to_month",
            "target_crossed_on",
            "worse",
            "lost_verdict",
            "warnings",
            "pf_for",
        ),
    )

    def cells(row: Mapping[str, Any]) -> list[Value]:
        low, high = row["interval"] or (None, None)
        joined = {key: " ".join(row[key]) for key in ("changed", "warnings")}
        flat = {**row, **joined, "pf_low": low, "pf_high": high, "pf_for": row.get("pf_for")}
        return [flat[key] for key in columns]

    rows = map(cells, ranking)
    return table("ranking", "Wells by risk", columns, rows)
