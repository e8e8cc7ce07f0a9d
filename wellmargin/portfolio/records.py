"""A stored well, with what is known of each string's degradation and inspections."""

import calendar
import datetime
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from wellmargin import limits
from wellmargin.analyses import KINDS
from wellmargin.arrays import Json
from wellmargin.design.documents import CheckRequest
from wellmargin.documents.request import Request
from wellmargin.documents.well import String, Well
from wellmargin.errors import InputError
from wellmargin.lifetime.degradations import AnyDegradation
from wellmargin.lifetime.evidence import Logged, Measured, Month, Survived, Tested
from wellmargin.lifetime.readings import joints_of_log
from wellmargin.planning.documents import SeatRules
from wellmargin.quantities.binding import Binder, Document
from wellmargin.quantities.draw import Draw
from wellmargin.quantities.parsing import REQUIRED, validate
from wellmargin.quantities.schema import Name
from wellmargin.well.grid import within_string

# Also midnight of that day, as a date and time or in seconds since 1970.
_Day = Annotated[datetime.date, Field(strict=False)]
_DAYS: TypeAdapter[datetime.date | None] = TypeAdapter(_Day | None)
_Kind = Literal[
    "check", "reliability", "sensitivity", "selection", "lifetime", "calibration", "seats"
]
# It is already tomorrow in some time zones.
_EASTMOST = datetime.timezone(datetime.timedelta(hours=14))


def day_of(part: Json, field: str) -> datetime.date | None:
    """A well is stored as it was sent, so a date is read by the rule that accepted it."""
    return _DAYS.validate_python(part.get(field))


def integrity_entry(record: Json, string: object) -> tuple[int | None, Json]:
    """A string's entry in a stored well's `integrity`, with its position there."""
    entries = enumerate(record.get("integrity", []))
    return next(((k, entry) for k, entry in entries if entry["string"] == string), (None, {}))


def check_request_of(record: Json) -> Json:
    """The design check of a stored well, by its own `settings`."""
    setting = record.get("settings", {}).get("check", {})
    own = {key: value for key, value in setting.items() if key in CheckRequest.model_fields}
    return own | {key: record[key] for key in ("well", *Request.model_fields) if key in record}


def months_between(start: datetime.date, end: datetime.date) -> int:
    """Whole months, and none if `end` is the earlier."""
    return max((end.year - start.year) * 12 + end.month - start.month - (end.day < start.day), 0)


def months_after(start: datetime.date, months: int) -> datetime.date:
    """On the same day of the month, or on the last of a shorter one."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    year = min(year, datetime.MAXYEAR)
    return datetime.date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


class _Dated(Document):
    date: _Day | None = None
    month: Month | None = None
    """In place of `date`. Month 0 is the string's start."""


class DatedSurvival(_Dated, Survived):
    """The string was sound then."""


class DatedTest(_Dated, Tested):
    """The string held this load case then."""


class DatedMeasurement(_Dated, Measured):
    """The mean wall at a depth."""


class DatedLog(_Dated, Logged):
    """A reading for each of some joints."""


DatedEvidence = Annotated[
    DatedSurvival | DatedTest | DatedMeasurement | DatedLog, Field(discriminator="type")
]


class NewEvidence(Document):
    """Tests and inspections of one string. Bare numbers are in the well's units."""

    string: Name
    evidence: Annotated[list[DatedEvidence], Field(min_length=1, max_length=limits.WELL_EVIDENCE)]
    in_service_since: _Day | None = None
    """Sets the string's, which evidence with a `date` needs if the well has none."""


class StringIntegrity(Document):
    """What lifetime analyses of this string take from the well."""

    string: Name
    in_service_since: _Day | None = None
    """Of a string that was replaced; by default the well's."""
    degradation: Annotated[list[AnyDegradation], Field(max_length=10)] | None = None
    """Replaces that of the analysis's last phase."""
    evidence: Annotated[list[DatedEvidence], Field(max_length=limits.WELL_EVIDENCE)] = []
    """Comes before the analysis's own, so it keeps its indices in the job."""


class StoredWell(Well):
    """A well as it is stored, which may be before it has any strings."""

    strings: Annotated[list[String], Field(max_length=limits.STRINGS)]


class WellRecord(Request):
    """One revision of a stored well."""

    name: Name
    well: StoredWell
    in_service_since: _Day | None = None
    """A portfolio's lifetime analyses take the well to have survived from this date until today."""
    integrity: Annotated[list[StringIntegrity], Field(max_length=limits.STRINGS)] = []
    settings: dict[_Kind, dict[str, Any]] = {}
    """By kind of job, the rest of a request on this well, such as a check's `design_factors`; and
    the rules for `seats`. They are kept for whoever opens the well. A portfolio uses those of its
    own analyses."""

    def bind_rest(self, binder: Binder) -> None:
        for kind, setting in self.settings.items():
            self._check_setting(kind, setting)
        today = datetime.datetime.now(_EASTMOST).date()
        for position, entry in enumerate(self.integrity):
            if any(entry.string == other.string for other in self.integrity[:position]):
                raise entry.error("string", "this string has an entry already")
            if (entry.in_service_since or today) > today:
                raise entry.error("in_service_since", "is in the future")
            self._check_places(entry)
            for seen in entry.evidence:
                _check_time(seen, entry.in_service_since or self.in_service_since, today)

    def _check_setting(self, kind: str, setting: Json) -> None:
        """Field by field. What they lack, and how they suit the well, is for the job to say."""
        base = f"/settings/{kind}"
        for field in setting.keys() & {"kind", "well", *Request.model_fields}:
            raise InputError(f"{base}/{field}", "belongs to the well, not to its settings")
        try:
            if kind == "seats":
                validate(SeatRules, setting)
            else:
                whole = setting | {"kind": kind, "units": self.units, "well": self.well}
                validate(KINDS[kind].request_model, whole)
        except InputError as error:
            faults = error.within(base).faults
            if wrong := [each for each in faults if each["detail"] != REQUIRED]:
                raise InputError(wrong[0]["pointer"], wrong[0]["detail"], *wrong[1:]) from None

    def _check_places(self, entry: StringIntegrity) -> None:
        string = self.well.string(entry.string, f"{entry.pointer}/string")
        state, readings = self.well.state(string, Draw()), 0
        for each in entry.degradation or ():
            top, bottom = each.span(state)
            if bottom <= top:
                raise each.error("bottom", "must be below top")
        for seen in entry.evidence:
            if isinstance(seen, Tested):
                string.load_case(seen.load_case, f"{seen.pointer}/load_case")
            if isinstance(seen, Tested | Measured) and seen.depth is not None:
                within_string(state, seen.depth, self.output)
            if isinstance(seen, Logged):
                joints_of_log(seen, state, self.output)
                readings += sum(1 + (each.least_wall is not None) for each in seen.readings)
            if (readings := readings + isinstance(seen, Measured)) > limits.READINGS:
                raise seen.error(None, f"a string may have {limits.READINGS:,} readings in all")


def parse_draft(raw: Json) -> WellRecord:
    """A well that is to be stored. Its templates may lack inputs, but nothing may be wrong."""
    try:
        return WellRecord.parse(raw)
    except InputError as error:
        if any(fault.get("code") != "template_needs" for fault in error.faults):
            raise
        lacking = {fault["string"] for fault in error.faults}
    strings = [
        string | {"template": None} if string["name"] in lacking else string
        for string in raw["well"]["strings"]
    ]
    return parse_draft(raw | {"well": raw["well"] | {"strings": strings}})


def _check_time(seen: _Dated, start: datetime.date | None, today: datetime.date) -> None:
    seen.exactly_one("date", "month")
    if seen.date is None:
        if start and (seen.month or 0) > (age := months_between(start, today)):
            raise seen.error("month", f"is in the future: the string is {age} months old")
    elif start is None:
        raise seen.error("date", "needs in_service_since, of the string or of the well")
    elif seen.date < start:
        raise seen.error("date", f"is before the string's start on {start}")
    elif seen.date > today:
        raise seen.error("date", "is in the future")
