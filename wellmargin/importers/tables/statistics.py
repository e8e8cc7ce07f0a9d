"""Tells totals, means and specified limits from the rows that they are about."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from wellmargin.importers.formats.layout import Cell, Row
from wellmargin.importers.tables.cells import as_text, is_number
from wellmargin.importers.tables.matching import Wanted

_STATISTICS = (
    r"(?:grand |sub ?)?totals?|sum|average|avg|ave|mean|median|min|max|minimum|maximum|count"
    r"|std|sd|stdev|stddev|st dev|s d|(?:std|standard) dev(?:iation)?|sigma|σ|variance|cov|cv"
    r"|range|nominal|nom|spec|specs|specified|specification|required|requirements?|limits?"
    r"|tolerance|target|lsl|usl|cpk?|mittelwert|moyenne|promedio|media|gjennomsnitt|summe"
)
_ONLY_STATISTIC = re.compile(rf"(?:(?:{_STATISTICS}|value|lower|upper|all) ?)+")
_ANY_STATISTIC = re.compile(rf"\b(?:{_STATISTICS})\b|^(?:n|p[0-9]0|p0?5|p95|lower|upper)$")
_IDENTIFIER = re.compile(r"(?:[^\W\d]+[ .#]*)?\S*[0-9]\S*")


def statistic_rows(rows: list[Row], numeric: list[int], wanted: Wanted) -> set[int]:
    """Their numbers. `numeric` has the places of the columns of numbers that are read."""
    if not wanted.by_depth:
        rows = _without_common_text(rows)
    if wanted.has_statistics:
        found = {row.number for row in rows if _is_labelled(row, min(numeric))}
        return found | _unlike_the_joints([r for r in rows if r.number not in found], min(numeric))
    if not wanted.by_depth:
        return {row.number for row in rows if _is_only_statistic(row)}
    # Down a well, `Max` between two stations is a remark on a third.
    return {row.number for end in (rows, rows[::-1]) for row in takewhile(_is_only_statistic, end)}


def _without_common_text(rows: list[Row]) -> list[Row]:
    """What most rows say, such as `API Spec 5CT`, marks none of them out."""
    counts = Counter(cell for row in rows for cell in set(row.cells) if isinstance(cell, str))
    common = {cell for cell, count in counts.items() if count > max(len(rows) / 2, 2)}
    return [Row(row.number, ["" if c in common else c for c in row.cells]) for row in rows]


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", label[:40].lower()))


def _labels(cells: Sequence[Cell]) -> list[str]:
    return [
        _words(each) for each in cells if isinstance(each, str) and each and not is_number(each)
    ]


def _is_only_statistic(row: Row) -> bool:
    return any(map(_ONLY_STATISTIC.fullmatch, _labels(row.cells[:20])[:1]))


def _is_labelled(row: Row, first_value: int) -> bool:
    """What stands after the values may be a remark on a joint, such as `near max`."""
    before = _labels(row.cells[: first_value + 1])
    return any(map(_ANY_STATISTIC.search, before)) or any(
        map(_ONLY_STATISTIC.fullmatch, _labels(row.cells))
    )


def _unlike_the_joints(rows: list[Row], first_value: int) -> set[int]:
    """Rows at either end with a word where the joints have their numbers, in any language."""
    if first_value == 0:
        return set()
    labels = [as_text(row.cells[0])[:40] for row in rows]
    stems = [
        re.sub(r"[0-9].*", "", each) if _IDENTIFIER.fullmatch(each) else None for each in labels
    ]
    counts = Counter(stem for stem in stems if stem is not None)
    usual = [stem for stem, count in counts.items() if count > max(len(rows) / 2, 2)]
    if not usual:
        return set()
    first, last = stems.index(usual[0]), len(stems) - 1 - stems[::-1].index(usual[0])
    return {
        row.number
        for k, row in enumerate(rows)
        if not first <= k <= last and labels[k] and (stems[k] is None or " " in labels[k])
    }
