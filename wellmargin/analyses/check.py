"""A design check as a job, so that it is stored and can be ranked in a portfolio."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from wellmargin.analyses.job import Job
from wellmargin.arrays import Json
from wellmargin.design.check import check_design
from wellmargin.design.documents import CheckRequest, CheckResult
from wellmargin.documents.jobs import JobAnswer, JobRequest
from wellmargin.estimation.rounds import Flow


class CheckJobRequest(JobRequest, CheckRequest):
    """A design check that is stored, as a portfolio runs it."""

    kind: Literal["check"]


class CheckJobResult(CheckResult, JobAnswer):
    """The result of a `check` job."""


class CheckJob(Job[CheckJobRequest]):
    request_model = CheckJobRequest
    result_types = (CheckJobResult,)

    def prepare(self) -> None:
        self.result = check_design(self.request)

    def work(self, task: object, rng: np.random.Generator) -> None:
        return None

    def flow(self) -> Flow[Mapping[str, Any]]:
        yield from ()
        return {**self.result, "kind": self.request.kind, "seed": self.seed}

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
