"""What the analyses of all job kinds share."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Generic, TypeVar

from wellmargin.arrays import Json
from wellmargin.design.sour_service import warnings_of_sour_service
from wellmargin.diagnostics import Diagnostic
from wellmargin.documents.jobs import JobAnswer, JobRequest
from wellmargin.documents.results import answer
from wellmargin.documents.well import String, Well
from wellmargin.estimation.rounds import Analysis

RequestT = TypeVar("RequestT", bound=JobRequest)
_WARNINGS_LISTED = 12


class Job(Analysis, Generic[RequestT]):
    request_model: ClassVar[type[JobRequest]]
    # The shapes that its result can have.
    result_types: ClassVar[tuple[type, ...]]

    def __init__(self, request: RequestT, raw: dict[str, object], seed: int) -> None:
        self.request, self.raw, self.seed = request, raw, seed
        self.units = request.output
        self.prepare()

    def prepare(self) -> None:
        """Builds what the chunks need, and refuses what they could not finish."""

    @abstractmethod
    def summary(self, result: Mapping[str, Any]) -> Json:
        """The few figures by which jobs are listed and ranked: `pf`, `target_pf`, `passes`."""

    def listing(self, result: Mapping[str, Any]) -> Json:
        well = getattr(self.request, "well", None)
        warnings = result["warnings"][:_WARNINGS_LISTED]
        if (more := len(result["warnings"]) - len(warnings)) > 0:
            warnings.append(f"The job's result has {more} more warning(s).")
        return {"well_name": well and well.name, **self.summary(result), "warnings": warnings}

    def screened_strings(self, well: Well) -> Iterable[String]:
        """Those whose steel the answer warns of, if it may not suit the well's H₂S."""
        return well.strings

    def answer(self, warnings: list[Diagnostic], notes: Iterable[str] = ()) -> JobAnswer:
        well, found = getattr(self.request, "well", None), list(self.request.binder.warnings)
        if well:
            found += warnings_of_sour_service(well, self.screened_strings(well), self.units)
        return {
            "kind": str(self.raw["kind"]),
            "seed": self.seed,
            "templates": well.templates if well else [],
            **answer(self.units, [*found, *warnings], notes),
        }
