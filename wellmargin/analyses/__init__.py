"""Job kinds, one module each. A new kind is registered by a line in `KINDS`."""

import secrets
from typing import Any

import numpy as np

from wellmargin.analyses.calibration import CalibrationJob
from wellmargin.analyses.check import CheckJob
from wellmargin.analyses.job import Job
from wellmargin.analyses.lifetime import LifetimeJob
from wellmargin.analyses.reliability import ReliabilityJob
from wellmargin.analyses.selection import SelectionJob
from wellmargin.analyses.sensitivity import SensitivityJob
from wellmargin.errors import InputError

KINDS: dict[str, type[Job[Any]]] = {
    "reliability": ReliabilityJob,
    "sensitivity": SensitivityJob,
    "selection": SelectionJob,
    "calibration": CalibrationJob,
    "lifetime": LifetimeJob,
    "check": CheckJob,
}


def job_class(raw: Any) -> type[Job[Any]]:
    """The entry of `KINDS` that a request names. Nothing else in the request is checked."""
    if not isinstance(raw, dict):
        raise InputError("", "expected an object")
    kind = raw.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError("/kind", f"must be one of {', '.join(KINDS)}")
    return KINDS[kind]


def prepare_job(raw: Any, seed: int | None = None) -> Job[Any]:
    """Validates a job request in full. Its own seed comes first, then this one, then a new one."""
    kind = job_class(raw)
    request = kind.request_model.parse(raw)
    chosen = next(each for each in (request.seed, seed, secrets.randbits(48)) if each is not None)
    with np.errstate(all="ignore"):
        return kind(request, raw, chosen)
