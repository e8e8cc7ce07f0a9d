"""Portfolios, and the ranking that a portfolio's run gives."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import Field
from typing_extensions import TypedDict

from wellmargin import limits
from wellmargin.documents.request import Parsed
from wellmargin.documents.results import Interval
from wellmargin.loads.criteria import Target
from wellmargin.pipe.description import Statistics
from wellmargin.quantities.binding import Binder, Document, Named, require_unique_names
from wellmargin.quantities.schema import Name
from wellmargin.quantities.units import UnitSystem

Cause = Literal["new", "revision", "evidence", "age", "statistics", "engine_version", "analysis"]


class Schedule(Document):
    cron: Annotated[str, Field(max_length=200)]
    """Five fields: minute, hour, day of month, month, day of week."""
    time_zone: Annotated[str, Field(max_length=64)] = "UTC"

    def bind(self, binder: Binder) -> None:
        if self.time_zone not in available_timezones():
            raise self.error("time_zone", "is not an IANA time zone, such as Europe/Oslo")
        if len(self.cron.split()) != 5:
            raise self.error("cron", "needs five fields: minute, hour, day, month and weekday")
        try:
            self.next_after(datetime.now(UTC).timestamp())
        except (CronSimError, StopIteration, ValueError) as error:
            raise self.error("cron", str(error) or "never comes due") from None

    def next_after(self, moment: float) -> float:
        start = datetime.fromtimestamp(moment, ZoneInfo(self.time_zone))
        # In an hour that the clocks repeat, the next match may be one that has already passed.
        times = (each.timestamp() for each in CronSim(self.cron, start))
        return next(each for each in times if each > moment)


class PortfolioAnalysis(Named):
    request: dict[str, Any]
    """A `reliability`, `lifetime` or `check` job request without its `units` and `well`."""


class Member(Document):
    id: Name
    revision: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """By default the latest at the time of each run."""
    target_pf: Target | None = None
    """Replaces the analysis's and the portfolio's target for this well."""
    analyses: (
        Annotated[list[Name], Field(min_length=1, max_length=limits.PORTFOLIO_ANALYSES)] | None
    ) = None
    """The names of the analyses that apply; by default all."""


class Portfolio(Parsed):
    name: Name
    units: UnitSystem
    """The system of bare numbers in the analyses. Each well has its own."""
    wells: Annotated[list[Member], Field(min_length=1, max_length=limits.PORTFOLIO_WELLS)]
    analyses: Annotated[
        list[PortfolioAnalysis], Field(min_length=1, max_length=limits.PORTFOLIO_ANALYSES)
    ]
    target_pf: Target | None = None
    """For analyses without their own."""
    statistics: Statistics | None = None
    """For pipes that name none."""
    schedule: Schedule | None = None

    def bind(self, binder: Binder) -> None:
        super().bind(binder)
        require_unique_names(self.analyses)
        names, seen = {each.name for each in self.analyses}, set()
        for member in self.wells:
            if member.id in seen:
                raise member.error("id", "this well is listed twice")
            seen.add(member.id)
            if not names.issuperset(member.analyses or ()):
                raise member.error("analyses", "names an analysis that the portfolio does not have")
        if sum(len(member.analyses or names) for member in self.wells) > limits.PORTFOLIO_JOBS:
            raise self.error(
                "wells", f"a run may have {limits.PORTFOLIO_JOBS:,} wells times analyses"
            )


class _Subject(TypedDict):
    well_id: str
    well_name: str
    revision: int
    analysis: str
    age: int | None
    """In months, for a lifetime analysis of a string in service."""
    job_id: str | None
    error: str | None


class Evaluation(_Subject):
    """One analysis of one well, and all that its answer depends on."""

    statistics_digest: str
    analysis_digest: str
    evidence_digest: str | None
    request_digest: str | None
    in_service_since: str | None
    """The date from which its months count."""
    reused: bool
    """Nothing that it depends on has changed, so `job_id` is that of an earlier run."""
    warnings: list[str]


class Standing(_Subject):
    """What a run found."""

    engine_version: str | None
    pf: float | None
    interval: Interval | None
    target_pf: float | None
    utilisation: float | None
    passes: bool | None
    previous_passes: bool | None
    target_crossed_on: str | None
    """For a lifetime: the date by which the chance of failing from now on is over the target."""
    worse: bool
    """Its interval lies wholly above the last run's."""
    changed: list[Cause]
    """What differs from the last run."""


class RankedEvaluation(Evaluation, Standing):
    rank: int
    pf_for: str | None
    """What `pf` is the probability of, such as one joint or the whole well."""
    to_month: int | None
    """For a lifetime: the last month that `pf` covers."""
    governing: str | None
    previous_pf: float | None
    newly_over_target: bool
    lost_verdict: bool
    """It passed or failed in the last run, and now does neither."""
