"""What a report is about: one result, and any jobs on the same inputs."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wellmargin.arrays import Json
from wellmargin.design.check import check_design, unstated_factors
from wellmargin.design.documents import CheckRequest
from wellmargin.errors import InputError
from wellmargin.loads.criteria import HELD_BY_SERVICE
from wellmargin.views import kind_of
from wellmargin.views.base import View
from wellmargin.views.check import CheckView
from wellmargin.views.columns import compact
from wellmargin.views.inputs import Inputs
from wellmargin.views.numbers import printed_unit
from wellmargin.views.report.approval import Approval

_HASH_DIGITS = 16
_OF_THE_WELL = ("units", "output_units", "well", "variables")
API_OPTIONS = ("api_coefficients", "api_internal_pressure", "api_thread_leak")


def input_hash(request: Json) -> str:
    """The start of the SHA-256 of its JSON: keys sorted, no spaces, and 3000.0 written 3000."""

    def number(text: str) -> Any:
        return int(value) if (value := float(text)).is_integer() else value

    plain = json.loads(json.dumps(request), parse_float=number)
    text = json.dumps(plain, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:_HASH_DIGITS]


def for_print(view: View) -> View:
    """With °C for degC, in all its headings."""
    units = {kind: printed_unit(name) for kind, name in view.result.get("units", {}).items()}
    return replace(view, result={**view.result, "units": units})


class Job(NamedTuple):
    view: View
    # Of a stored job.
    id: str | None = None
    # The request as it was run, if the view has been put into the report's units since.
    submitted: Json | None = None

    @property
    def kind(self) -> str:
        return kind_of(self.view.request)


class Well(NamedTuple):
    """A well at its nominal values."""

    request: CheckRequest
    view: CheckView
    # Whether design factors were given. Without them there are safety factors, but no verdict.
    judged: bool


@dataclass
class Subject:
    first: Job
    others: Sequence[Job] = ()
    revision: str | None = None
    approval: Approval | None = None

    @property
    def request(self) -> Json:
        return self.first.view.request

    @cached_property
    def jobs(self) -> list[Job]:
        """All but the check that `well` shows."""
        shown = self.well is not None and self.first.kind == "check"
        return [*[self.first] * (not shown), *self.others]

    def of_kind(self, kind: str) -> list[View]:
        return [job.view for job in self.jobs if job.kind == kind]

    @cached_property
    def well(self) -> Well | None:
        """None without a well, or with one that this engine would refuse to check."""
        request, kind = self.request, self.first.kind
        if kind not in ("check", "reliability", "selection") or not request.get("well"):
            return None
        factors = request.get("criterion", request).get("design_factors")
        keys = CheckRequest.model_fields if kind == "check" else (*_OF_THE_WELL, *API_OPTIONS)
        raw = {key: request[key] for key in keys if key in request}
        raw["design_factors"] = factors or {}
        try:
            parsed = CheckRequest.parse(raw)
            result = self.first.view.result if kind == "check" else self._checked(parsed, factors)
        except InputError as error:
            if (fault := error.faults[0])["detail"] == HELD_BY_SERVICE:
                told = "only the service holds what a team has stored, so ask it for this report"
                raise InputError(fault["pointer"], told) from None
            return None
        view = for_print(CheckView(raw, result))
        assert isinstance(view, CheckView)
        return Well(parsed, view, factors is not None)

    def _checked(self, request: CheckRequest, factors: Any) -> Json:
        with np.errstate(all="ignore"):
            result: Json = compact(check_design(request))
        # The job itself says what there is to say of its inputs.
        own = [*request.binder.warnings, *(unstated_factors({}) if factors is None else ())]
        said = {(item.code, item.message) for item in own}
        rest = [d for d in result["diagnostics"] if (d["code"], d["message"]) not in said]
        texts = [item["text"] for item in rest if item["severity"] != "note"]
        return result | {"warnings": texts, "diagnostics": rest}

    @cached_property
    def inputs(self) -> Inputs:
        if self.well is None:
            return Inputs(self.request)
        return Inputs(self.request, self.well.request, self.well.request.well.path)
