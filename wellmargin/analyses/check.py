"""A design check as a job, so that it is stored and can be ranked in a portfolio."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wellmargin.analyses.flow import Flow
from wellmargin.analyses.job import Job
from wellmargin.arrays import Json
from wellmargin.design.check import check_design
from wellmargin.documents.design import CheckResult
from wellmargin.documents.jobs import CheckJobRequest, JobAnswer


class CheckJobResult(CheckResult, JobAnswer):
    """The result of a `check` job."""


class CheckJob(Job[CheckJobRequest]):
    request_model = CheckJobRequest
    result_types = (CheckJobResult,)

    def prepare(self) -> None:
        self.result = check_design(self.request)

    def work(self, task: Json, rng: np.random.Generator) -> Any:
        return None

    def flow(self) -> Flow[Mapping[str, Any]]:
        yield from ()
        return {**self.result, **self.answer(self.result["warnings"])}

    def summary(self, result: Mapping[str, Any]) -> Json:
        ratio, string, case, mode = min(
            (
                (
                    point["safety_factor"] / point["design_factor"],
                    s["name"],
                    point["load_case"],
                    mode,
                )
                for s in result["strings"]
                for mode, point in s["governing"].items()
                if point
            ),
            default=(None, "", "", ""),
        )
        return {
            "passes": result["passes"],
            "utilisation": 1 / ratio if ratio else None,
            "governing": ", ".join(filter(None, (string, case, mode))),
        }
