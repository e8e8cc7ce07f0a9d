"""Casing and tubing design: working stress checks and probabilities of failure.

Each function takes the JSON of the matching HTTP route as a dictionary, and returns that route's
answer as a dictionary. Bad input raises `InputError`, whose `faults` point at the fields.

A request's `units`, `field` or `metric`, are those of its bare numbers and of the answer, which
lists them in its own `units`. Any quantity may instead be text with a unit, such as "9 5/8 in".
"""

import io
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from wellmargin import conversion, importers
from wellmargin.analyses import prepare_job
from wellmargin.arrays import Json
from wellmargin.barriers import system
from wellmargin.barriers.documents import BarriersRequest
from wellmargin.design import check, ratings
from wellmargin.design.documents import CheckRequest, RatingsRequest
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from wellmargin.lifetime import records, wear
from wellmargin.lifetime.documents import FitRequest, WearRequest
from wellmargin.mill import fit
from wellmargin.mill.documents import StatisticsRequest
from wellmargin.planning import seats
from wellmargin.results import Result, result_figures, result_report, result_tables, result_workbook
from wellmargin.version import __version__
from wellmargin.workbooks import well_sheets

__all__ = [
    "InputError",
    "Result",
    "__version__",
    "barrier_reliability",
    "check_design",
    "convert_units",
    "fit_lifetimes",
    "fit_statistics",
    "import_file",
    "predict_wear",
    "propose_seats",
    "rate_pipes",
    "result_figures",
    "result_report",
    "result_tables",
    "result_workbook",
    "run_job",
    "well_workbook",
]

_File = str | os.PathLike[str] | bytes | IO[bytes] | Json


def rate_pipes(request: Json) -> Result:
    """The burst, collapse and axial ratings of some pipes, as `POST /v1/ratings`.

    Args:
        request: `units` and `pipes`; optionally a `temperature`, an `axial_force` (tension
            positive), an `internal_pressure`, `wear` and a `pit`, which act on every pipe.

    Returns:
        `ratings`, one for each pipe. Its pressures are differentials, and positive.

    Raises:
        InputError: A field is unknown or out of range, or a pipe could not be made.

    By hand, Barlow gives 2 × 80,000 psi × 0.875 × 0.472/9.625.

    >>> pipe = {"od": 9.625, "weight": 47, "grade": "L80"}
    >>> round(rate_pipes({"units": "field", "pipes": [pipe]})["ratings"][0]["burst"])
    6865
    """
    return Result.of(ratings.rate_pipes(RatingsRequest.parse(request)), request)


def check_design(request: Json) -> Result:
    """A working stress check of every string and load case of a well, as `POST /v1/designs/check`.

    Args:
        request: `units`, `well` and `design_factors`; optionally a `depth_step` and
            `allowable_wear`. A quantity with a distribution takes its nominal value.

    Returns:
        `passes`, and `strings` with the `governing` point of each mode and each load case's
        profile by depth. A design that fails is an answer, not an error.

    Raises:
        InputError: A field is unknown or out of range, or the well could not be built.

    By hand, with the same mud on both sides, a 5,000 psi test has a safety factor of 6,865/5,000.

    >>> pipe = {"od": 9.625, "weight": 47, "grade": "L80"}
    >>> test = {"name": "test", "type": "pressure_test", "surface_pressure": 5_000}
    >>> string = {
    ...     "name": "casing",
    ...     "type": "casing",
    ...     "sections": [{"bottom": 3_000, "pipe": pipe}],
    ...     "installation": {"mud": 10},
    ...     "load_cases": [test | {"outside": {"type": "fluid_column", "density": 10}}],
    ... }
    >>> well = {"temperature": {"surface": 70, "gradient": 0}, "strings": [string]}
    >>> result = check_design({"units": "field", "well": well, "design_factors": "norsok-d010"})
    >>> round(result["strings"][0]["governing"]["burst"]["safety_factor"], 3)
    1.373
    """
    return Result.of(check.check_design(CheckRequest.parse(request)), request)


def propose_seats(request: Json) -> Result:
    """Shoe depths and mud weights from the pressure window, as `POST /v1/designs/seats`.

    Args:
        request: `units`; a `well` without strings, with its `pore_pressure`, `fracture_pressure`
            and `temperature`; and `seats`, whose margins and depths all have defaults.

    Returns:
        `bottom_up` and `top_down`, each with its `sections` and a `design` for `check_design`.

    Raises:
        InputError: A field is unknown or out of range, or a table does not cover the well.

    By hand, 9 ppg and the trip margin need a mud of 9.5, which 13 ppg holds from the least depth.

    >>> def column(density):
    ...     return {"type": "fluid_column", "density": density}
    >>> well = {"pore_pressure": column(9), "fracture_pressure": column(13), "temperature": 100}
    >>> rules = {"total_depth": 4_000, "surface_casing_depth": 3_000}
    >>> found = propose_seats({"units": "field", "well": well, "seats": rules})["bottom_up"]
    >>> [(each["bottom"], each["mud"]) for each in found["sections"][1:]]
    [(3000.0, 9.5), (4000.0, 9.5)]
    """
    return Result.of(seats.propose_seats(request), request)


def run_job(request: Json, progress: Callable[[float], None] | None = None) -> Result:
    """The result of `POST /v1/jobs`, worked out in this process, with the same numbers.

    Args:
        request: Its `kind` is `reliability`, `sensitivity`, `selection`, `calibration`, `lifetime`
            or `check`. Without a `seed` it gets a new one, which the result gives.
        progress: Called after each chunk with roughly the share done, from 0 to 1.

    Returns:
        That kind's result. Read its `warnings`, and any `status`, before its figures.

    Raises:
        InputError: A field is unknown or out of range, or the job is too costly to finish.

    By hand, normal variables have β = (40 − 25)/√(4² + 3²).

    >>> variables = {
    ...     "strength": {"distribution": "normal", "mean": 40, "std": 4},
    ...     "load": {"distribution": "normal", "mean": 25, "std": 3},
    ... }
    >>> margin = {"type": "expression", "expression": "strength - load"}
    >>> job = {"kind": "reliability", "units": "field", "method": "form", "seed": 1}
    >>> round(run_job(job | {"variables": variables, "limit_state": margin})["beta"], 3)
    3.0
    """
    return Result.of(prepare_job(request).run_here(progress), request)


def predict_wear(request: Json) -> Result:
    """The groove that rotating drill pipe wears in a string, as `POST /v1/wear`.

    Args:
        request: `units`, `well`, the name of its `string`, and the `drilling` runs through it.

    Returns:
        The `greatest` wear and a `profile` by depth. `wear` is a share of the wall, from 0 to 1.

    Raises:
        InputError: A field is unknown or out of range, or a run could not pass through the string.

    By hand, in a straight hole at 30°, 20 lb/ft in 10 ppg mud presses with 20 × 0.847 × 0.5/12 =
    0.706 lbf/in. In 100 hours it slides π × 6 in × 600,000, and 1e-9 of their product is 0.008 in².

    >>> pipe = {"od": 9.625, "weight": 47, "grade": "L80"}
    >>> string = {"name": "a", "type": "casing", "sections": [{"bottom": 3_000, "pipe": pipe}]}
    >>> well = {
    ...     "trajectory": [{"md": md, "inclination": 30, "azimuth": 0} for md in (0, 4_000)],
    ...     "strings": [string],
    ... }
    >>> run = {"to_depth": 4_000, "rate_of_penetration": "10 ft/h", "rotary_speed": 100}
    >>> run |= {"tool_joint_diameter": 6, "drill_pipe_weight": 20, "mud_density": 10}
    >>> run |= {"wear_factor": "1e-9 1/psi"}
    >>> result = predict_wear({"units": "field", "well": well, "string": "a", "drilling": [run]})
    >>> round(result["profile"]["worn_area"][-1], 4)
    0.008
    """
    return Result.of(wear.predict_wear(WearRequest.parse(request)), request)


def fit_statistics(request: Json) -> Result:
    """A statistics data set from a mill's measurements, as `POST /v1/statistics/fit`.

    Args:
        request: `units`, a `name`, the `pipe` that was ordered, and `measurements` of at least five
            joints.

    Returns:
        A `data_set` for a pipe's `statistics`, with COVs widened for the size of the sample, and
        the `estimates` and `correlations` behind it. A mean is over the nominal value, if any.

    Raises:
        InputError: A value is implausible for the pipe, or a property has too few or no scatter.

    By hand, these walls average 0.48 in, over a nominal 0.472.

    >>> pipe = {"od": 9.625, "weight": 47, "grade": "L80"}
    >>> joints = [{"wall": wall} for wall in (0.46, 0.47, 0.48, 0.49, 0.50)]
    >>> request = {"units": "field", "name": "mill", "pipe": pipe, "measurements": joints}
    >>> round(fit_statistics(request)["estimates"]["wall"]["mean"], 3)
    1.017
    """
    return Result.of(fit.fit_statistics(StatisticsRequest.parse(request)), request)


def fit_lifetimes(request: Json) -> Result:
    """Weibull and Nelson fits of field records, as `POST /v1/lifetimes/fit`.

    Args:
        request: The ages in months of the `failures`, and of the `censored` units that were last
            seen working. Each is a number, or a `time` with a `count`.

    Returns:
        `weibull` and `nelson`, which are None under three failures, and a `hazard_bound` per month.

    Raises:
        InputError: There is no failure, or an age is not positive.

    By hand, the cumulative hazards 1/3, 5/6 and 11/6 are each the age over 60 months.

    >>> nelson = fit_lifetimes({"failures": [20, 50, 110]})["nelson"]
    >>> round(nelson["shape"], 6), round(nelson["scale"], 6)
    (1.0, 60.0)
    """
    return Result.of(records.fit_records(FitRequest.parse(request)), request)


def barrier_reliability(request: Json, jobs: Mapping[str, Json] | None = None) -> Result:
    """The chance that every barrier of a well has failed, as `POST /v1/barriers`.

    Args:
        request: The `months` to report, and `barriers`, each of which fails with any of its
            `elements`. An element's `lifetime` is a distribution in months, or names a `job`.
        jobs: The results of lifetime jobs, by the names that elements use.

    Returns:
        Curves by month for the `well` and its `barriers`, and the importance of its `elements`.

    Raises:
        InputError: An element has no lifetime or two, or its job is missing or ends too soon.

    By hand, two barriers with a hazard of 0.01 a month have both failed by month 10 with the
    probability (1 − exp(−0.1))².

    >>> life = {"distribution": "weibull", "shape": 1, "scale": 100}
    >>> barriers = [{"name": n, "elements": [{"name": n, "lifetime": life}]} for n in "ab"]
    >>> round(barrier_reliability({"months": [10], "barriers": barriers})["well"]["failure"][0], 5)
    0.00906
    """
    return Result.of(
        system.barrier_reliability(BarriersRequest.parse(request), (jobs or {}).get), request
    )


def convert_units(document: Json, units: str) -> Result:
    """A request with its bare numbers in the other system, as `POST /v1/conversions`.

    Args:
        document: Any request with `units`, a stored well or a portfolio. It need not be whole.
        units: `field` or `metric`.

    Returns:
        The new `document`, and `warnings`. Text with its own unit, and `output_units`, are kept.

    Raises:
        InputError: Nothing says what a bare number measures, as in an unknown field or an unused
            variable; or an expression reads a variable whose unit would change.

    By hand, 100 °C is 212 °F, and a scatter of 5 °C is one of 9 °F.

    >>> hot = {"distribution": "normal", "mean": 100, "std": 5}
    >>> convert_units({"units": "metric", "temperature": hot}, "field")["document"]["temperature"]
    {'distribution': 'normal', 'mean': 212.0, 'std': 9.0}
    """
    return Result.of(conversion.convert_units(document, units))


def import_file(kind: str, file: _File | Sequence[_File], **options: Any) -> Result:
    """A file as a part of a request, as `POST /v1/imports/KIND`.

    Args:
        kind: `survey`, `pressures`, `temperatures`, `casing`, `leak-offs`, `mud-weights`, `header`,
            `wall-log`, `pipes`, `measurements`, `failures`, `well` or `field`.
        file: A path, bytes, or a file that is open in binary. For `well` and `field` it may be a
            list of them, and any may be the answer of an earlier import.
        **options: The route's parameters: `units`, and any that the file leaves open, such as
            `depth_unit="m"` or `column=["md:Teufe"]`.

    Returns:
        That kind's answer. Its `read` says how each column was taken, and what was left out.

    Raises:
        InputError: The file is wrong, or leaves open what the option that is pointed at settles.
        OSError: The file cannot be opened.

    By hand, 1,000 ft of a straight hole at 60° descends 500 ft.

    >>> survey = b"MD (ft),Inc,Azi\\n0,60,0\\n1000,60,0"
    >>> import_file("survey", survey, units="field")["stations"][-1]["tvd"]
    500.0
    """
    settings = importers.parse_options(kind, options)
    with ExitStack() as stack:
        files = file if isinstance(file, list | tuple) else [file]
        opened = [_opened(each, f"file {k}", stack) for k, each in enumerate(files, 1)]
        return Result.of(importers.read(kind, opened, settings))


def _opened(file: Any, name: str, stack: ExitStack) -> tuple[str, IO[bytes]]:
    if isinstance(file, dict | bytes | bytearray):
        return name, io.BytesIO(to_json(file) if isinstance(file, dict) else file)
    if isinstance(file, str | os.PathLike):
        name = Path(file).name
        file = stack.enter_context(Path(file).open("rb"))  # noqa: SIM115
    if not hasattr(file, "read") or not isinstance(file.read(0), bytes):
        raise InputError("", "expected a path, bytes, or a file that is open in binary")
    return name, file if file.seekable() else stack.enter_context(importers.spooled(file))


def well_workbook(document: Json) -> bytes:
    """A well as the bytes of an xlsx file, as `POST /v1/exports/well`.

    Args:
        document: Any request with `units` and a `well`, which need not be whole.

    Returns:
        A workbook with a sheet for each list, and units in its headings.
        `import_file("well", ...)` gives the same document back.

    Raises:
        InputError: `units` or `well` is missing, or the document is too large.
    """
    return well_sheets.well_workbook(document)
