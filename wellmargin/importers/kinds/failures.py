"""Field records as the failures and censored ages of a lifetime fit, in months."""

import re

from wellmargin import limits
from wellmargin.arrays import plain
from wellmargin.diagnostics import critical, warning
from wellmargin.errors import InputError
from wellmargin.importers.answers import Imported
from wellmargin.importers.formats.layout import Layout, Row
from wellmargin.importers.options import FailureOptions
from wellmargin.importers.questions import question
from wellmargin.importers.tables import numbers
from wellmargin.importers.tables.cells import as_text
from wellmargin.importers.tables.headings import Field, plain_name, understand
from wellmargin.importers.tables.matching import Wanted
from wellmargin.importers.tables.measures import Measured, optional, plain_number
from wellmargin.importers.tables.table import FileTable

_AGE = (
    "service inservice operating running run elapsed observed observation since completion "
    "installation install start well"
)
_THINGS = "wells units items joints strings failures records cases"
_WANTED = Wanted(
    (
        Field(
            "entry",
            "entry entered ageatstart startage starttime truncation lefttruncation observedfrom",
            ("time",),
            "age time delayed observation study",
            others="date",
            doubt="ask",
        ),
        Field(
            "after",
            "lastgood lastsound lastseensound lastknowngood lastok lastpass lastpassed "
            "lasttestpassed lastsuccessful",
            ("time",),
            "age time test inspection",
            others="date",
            doubt="ask",
        ),
        Field(
            "time",
            "timetofailure ttf failuretime ageatfailure failureage timeatfailure tofailure time "
            "life lifetime runlife duration exit stop age months years days",
            ("time",),
            f"{_AGE} event censoring or inspection found detected",
            others="design remaining repair date",
            vague="months years days",
            by_unit=True,
        ),
        Field(
            "age",
            "age timeinservice runtime",
            ("time",),
            f"{_AGE} present current now",
            doubt="check",
        ),
        Field(
            "status",
            "status failed failure event state outcome censored suspended censor censoring cens "
            "suspension fail",
            harmless="flag indicator code is right well observed",
            others="mode cause date time type depth number no count",
            vague="state event failure",
            doubt="ask",
        ),
        Field(
            "count",
            "numberfailed nofailed nfailed wellsfailed failedwells count quantity qty frequency "
            f"freq {_THINGS} number n",
            ("number",),
            "no nr num # total state",
            others="well serial row id joint item part",
            vague=f"number {_THINGS}",
            doubt="ask",
        ),
        Field(
            "survivors",
            "survivors suspensions survived surviving censored suspended",
            ("number",),
            "number no count # of",
            doubt="check",
        ),
        Field(
            "inspected",
            "inspected tested examined surveyed sampled samplesize",
            ("number",),
            "number no n count # total wells units joints",
            doubt="check",
        ),
    ),
    needs=(("time",),),
)
_STATES = dict.fromkeys(
    ("failed", "failure", "fail", "f", "leak", "leaking"), True
) | dict.fromkeys(
    (
        *("censored", "suspended", "suspension", "survived", "running", "working", "inservice"),
        *("ok", "c", "s", "active", "intact", "operating", "rightcensored", "notfailed"),
    ),
    False,
)
_TRUTH = dict.fromkeys(("1", "yes", "y", "true"), True) | dict.fromkeys(
    ("0", "no", "n", "false"), False
)
# In months.
_LONGEST = 12.0 * 500
_YEARS = range(1_900, 2_100)
_BESIDE_FAILURES = ("survivors", "inspected")
_ANY_TIME = Field("time", "", ("time",))


class FailuresImport(Imported):
    """Ready for a lifetime fit, in months."""

    failures: list[dict[str, float]]
    censored: list[dict[str, float]]


def _word(text: str) -> str:
    return re.sub(r"^([01])[.,]0+$", r"\1", text) if text[:1].isdigit() else plain_name(text)


def _meanings(table: FileTable, flag_means: str | None) -> dict[str, bool]:
    """Whether each word of the status column is a failure."""
    heading = table.columns["status"].heading
    said, words = plain_name(heading), {_word(table.text(row, "status")) for row in table.rows}
    legend = re.search(r"\b([01])\s*[=:]\s*(fail|event|cens|susp)", heading.lower())
    own = None
    if legend:
        own = (legend[1] == "1") == (legend[2] in ("fail", "event"))
    elif table.columns["status"].meaning.unknown:
        # Such as `Not failed`.
        said = "censor"
    elif re.search("censored|suspen", said) or (said.startswith("cens") and not words & {"0", "1"}):
        own = False
    elif re.search("fail|event", said):
        own = True
    means_failed = own if flag_means is None else flag_means == "failed"
    if means_failed is None and words & _TRUTH.keys():
        if "cens" in said:
            cause = f"under {heading!r}, 1 or yes may mean either failed or censored"
            raise question("flag_means", cause, "set flag_means to failed or censored")
        table.warnings.append(
            critical(
                "column_assumed",
                f"Under {heading!r}, 1 or yes was taken as failed; if not, set flag_means.",
            )
        )
    return _STATES | {word: truth == (means_failed is not False) for word, truth in _TRUTH.items()}


def _whole_numbers(table: FileTable, place: int) -> list[int] | None:
    """Return a column's numbers if all are whole. A few cells of text are only bad rows."""
    cells = (numbers.read_number(row.cells[place], table.decimal) for row in table.rows)
    read = [number for number in cells if number]
    whole = [int(number.value) for number in read if not number.unit and number.value.is_integer()]
    return whole if len(whole) == len(read) > len(table.rows) / 2 else None


def _settle_life_table(table: FileTable) -> None:
    """A life table counts at each age both those that failed and those that did not."""
    columns = table.columns
    if inspected := columns.get("inspected"):
        counts = _whole_numbers(table, inspected.place)
        if not counts or all(count in _YEARS for count in counts):
            table.drop_column("inspected", "it does not count wells")
    if (status := columns.get("status")) and (flags := _whole_numbers(table, status.place)):
        counts_failures = "count" in columns and "fail" in plain_name(columns["count"].heading)
        says_failed = "fail" in plain_name(status.heading)
        # No flag is over 1, so these are the failures among the wells that the count is of.
        is_among = says_failed and max(flags) > 1 and "count" in columns and not counts_failures
        if is_among and columns.keys().isdisjoint(_BESIDE_FAILURES):
            columns["inspected"] = columns.pop("count")
        if says_failed and "count" not in columns and columns.keys() & _BESIDE_FAILURES:
            columns["count"] = columns.pop("status")
        elif counts_failures and re.search("censored|suspen", plain_name(status.heading)):
            columns.setdefault("survivors", columns.pop("status"))
    for name in (name for name in _BESIDE_FAILURES if name in columns):
        has_failures = "count" in columns and "status" not in columns
        if not (has_failures and _whole_numbers(table, columns[name].place)):
            table.drop_column(name, "it does not stand beside a count of failures")


def _count(table: FileTable, row: Row, name: str) -> int:
    """An empty count is one, except in a life table."""
    count = plain_number(table, row, name)
    least = int(table.columns.keys().isdisjoint(_BESIDE_FAILURES))
    if count is None and not table.text(row, name):
        return least
    if count is None or not (least <= count <= 1e9 and count.is_integer()):
        raise table.fault(row, name, f"not a whole number from {least}")
    return int(count)


def _settle_count(table: FileTable) -> None:
    """`N` and `Number` are as often a row's or a well's number."""
    column = table.columns.get("count")
    vouched = table.is_chosen("count")
    if column and not vouched and (values := _whole_numbers(table, column.place)):
        is_vague = plain_name(column.heading) in ("n", "number", "no", "wells", "units", "items")
        in_a_run = len(values) > 1 and sorted(values) == list(range(min(values), max(values) + 1))
        if is_vague and (in_a_run or "°" in column.heading or "º" in column.heading):
            table.drop_column("count", "it numbers the rows")
            table.warnings.append(
                critical(
                    "column_assumed",
                    f"{column.heading!r} was taken to number the rows; if it counts wells, "
                    f"take it as the count (column=count:{column.heading}).",
                )
            )
        elif is_vague and len(set(values)) == len(values) > 3 and min(values) > 1:
            raise question(
                "column",
                f"{column.heading!r} may count wells or identify them",
                f"set column=count:{column.heading}, or column=count: to leave it out",
                field="count",
            )
        elif in_a_run and len(values) > 3:
            table.warnings.append(
                critical(
                    "column_assumed",
                    f"{column.heading!r} was taken as a count, but may number the rows.",
                )
            )


def _check_unused(table: FileTable) -> None:
    """A column under an unknown heading may still be told by what it holds."""
    declined = {each.partition(":")[0] for each in table.options.column}
    for place, heading in table.unused():
        words = {_word(as_text(row.cells[place])) for row in table.rows} - {""}
        is_status = len(words) > 1 and words <= _STATES.keys() | _TRUTH.keys()
        if is_status and not {"status"} & (declined | table.columns.keys()):
            raise question(
                "column",
                f"{heading!r} may say which rows failed",
                f"set column=status:{heading or place + 1}, or column=status: if all did",
                field="status",
            )
        is_time = _ANY_TIME.measures(understand(heading, _ANY_TIME).unit)
        if is_time and place not in table.accounted and table.has_numbers(place):
            table.warnings.append(
                critical(
                    "column_left_out",
                    f"{heading!r} was left out. If it is the age when records began, or at the "
                    "last good test, the fit needs it as entry or after.",
                )
            )
            continue
        values = _whole_numbers(table, place) or []
        is_other = re.search(r"[(\[]|\b(id|no|year|date|api|serial)\b", heading.lower())
        in_a_run = values and sorted(values) == list(range(min(values), min(values) + len(values)))
        if values and not (is_other or in_a_run or "count" in declined):
            table.warnings.append(
                critical(
                    "column_left_out",
                    f"{heading!r} was left out. If it counts wells, take it as the count "
                    f"(column=count:{heading or place + 1}).",
                )
            )


def _survivors(table: FileTable, row: Row, failures: int) -> int:
    """Return how many wells a row counts beside its failures."""
    listed = _count(table, row, "survivors") if "survivors" in table.columns else None
    if "inspected" not in table.columns:
        return listed or 0
    sound = _count(table, row, "inspected") - failures
    if sound < 0 or listed not in (None, sound):
        raise table.fault(row, "inspected", "not the sum of the failed and the sound")
    return sound


class _Watch:
    """The columns that say since when a well was watched, and when it was last seen sound."""

    def __init__(self, table: FileTable, time: Measured) -> None:
        self._table = table
        self._entry, self._after = (
            optional(table, name, "time_unit", time.unit.name) for name in ("entry", "after")
        )

    def ages(self, row: Row, months: float, *, failed: bool) -> dict[str, float]:
        table = self._table
        entry, after = (
            c.within(row, 0, _LONGEST) if c else None for c in (self._entry, self._after)
        )
        if (entry := entry or 0.0) >= months:
            raise table.fault(row, "entry", "not before the end of the record")
        if after is not None and after > months:
            raise table.fault(row, "after", "later than the end of the record")
        if after is None and "inspected" in table.columns:
            after = 0.0
        ages = {"time": months} | ({"entry": entry} if entry else {})
        if after is not None and after < months and failed:
            # A well is sound when it enters the records.
            ages["after"] = max(after, entry)
        elif after is not None and entry < after < months:
            table.remark(
                row,
                warning(
                    "censored_age",
                    "it is known to be sound only until its last good test, and is censored there.",
                ),
            )
            ages["time"] = after
        return {name: plain(age) for name, age in ages.items()}


def import_failures(layouts: list[Layout], options: FailureOptions) -> FailuresImport:
    table = FileTable(layouts, _WANTED, options)
    if len(table.rows) > limits.FAILURE_RECORDS:
        raise InputError("", f"the table may have {limits.FAILURE_RECORDS:,} rows")
    if (
        not re.search("fail|ttf", plain_name(table.columns["time"].heading))
        and "age" in table.columns
    ):
        table.warnings.append(
            critical(
                "column_left_out",
                f"{table.columns['age'].heading!r} was left out, for "
                f"{table.columns['time'].heading!r}.",
            )
        )
        table.drop_column("age", f"{table.columns['time'].heading!r} gives time", is_harmless=True)
    time, age = Measured(table, "time", "time_unit"), optional(table, "age", "time_unit")
    _settle_life_table(table)
    _settle_count(table)
    _check_unused(table)
    meanings = _meanings(table, options.flag_means) if "status" in table.columns else None
    watch = _Watch(table, time)
    if "inspected" in table.columns:
        table.warnings.append(
            critical(
                "inspections_assumed",
                "Each row was taken as other wells, inspected once, whose failures came at any "
                "time before that. If the same wells were inspected again, give each well's own "
                "record.",
            )
        )

    def read(row: Row) -> list[tuple[bool, dict[str, float]]]:
        months, present = time.within(row, 0, _LONGEST), age and age.within(row, 0, _LONGEST)
        failed = meanings.get(_word(table.text(row, "status"))) if meanings else months is not None
        if failed is None:
            raise table.fault(row, "status", "neither failed nor censored")
        if months and present and months > 1.01 * present:
            raise table.fault(row, "time", "more than the age")
        # A well that still works has no time to failure, only an age.
        if not failed and not months and present:
            table.remark(
                row, warning("censored_age", "with no time to failure, it is censored at its age.")
            )
            months = present
        if not months:
            raise table.fault(row, "time", "not a positive time")
        count = _count(table, row, "count")
        counts = (failed, count), (False, _survivors(table, row, count))
        return [
            (side, watch.ages(row, months, failed=side) | {"count": n}) for side, n in counts if n
        ]

    records = [each for _, found in table.each(read) for each in found]
    failures, censored = ([r for failed, r in records if failed is side] for side in (True, False))
    if meanings is None and not censored:
        table.warnings.append(
            warning(
                "no_survivors",
                "There is no status column, so every row is a failure. "
                "Leaving out survivors overstates the risk.",
            )
        )
    return {
        "failures": failures,
        "censored": censored,
        **table.imported(),
        "units": {"time": "months"},
    }
