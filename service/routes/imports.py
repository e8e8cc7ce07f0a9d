"""Imports. The file is the request's body: CSV, TSV, fixed-width text, xlsx or xls."""

from collections.abc import Callable
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from service.calculators.calls import Call
from service.context import FileBody
from service.description import described
from service.replies import Reply, json_reply
from wellmargin.importers import records, wells
from wellmargin.importers.numbers import Decimal
from wellmargin.importers.table import Options
from wellmargin.quantities.units import Units, UnitSystem

router = APIRouter(tags=["imports"])

_Unit = Annotated[
    str | None, Query(max_length=30, description="Needed where the file names no unit.")
]


async def _options(
    sheet: Annotated[
        str | None, Query(max_length=100, description="Needed where several sheets fit.")
    ] = None,
    encoding: Annotated[
        str | None,
        Query(pattern=r"^(utf|cp|iso|latin|windows|mac|koi|shift|euc|gb|big)[\w-]{0,16}$"),
    ] = None,
    decimal: Annotated[
        Decimal | None, Query(description="Needed where the numbers leave it in doubt.")
    ] = None,
    column: Annotated[
        list[str], Query(max_length=12, description="`field:heading` names a column outright.")
    ] = [],  # noqa: B006
) -> Options:
    return Options(sheet, encoding, decimal, column)


async def _pipe_units(
    diameter_unit: _Unit = None, wall_unit: _Unit = None, stress_unit: _Unit = None
) -> dict[str, str | None]:
    return {"diameter_unit": diameter_unit, "wall_unit": wall_unit, "stress_unit": stress_unit}


def _imported(call: Call, importer: Callable[..., object], *arguments: object) -> Reply:
    return json_reply(importer(call.body, *arguments))


Reading = Annotated[Options, Depends(_options)]
PipeUnits = Annotated[dict[str, str | None], Depends(_pipe_units)]


@router.post(
    "/v1/imports/survey",
    **described(wells.SurveyImport, file="MD (m),Inc,Azi\n0,0,0\n500,0,0\n900,30,45\n"),
)
async def import_survey(
    data: FileBody,
    options: Reading,
    units: UnitSystem,
    depth_unit: _Unit = None,
    angle_unit: _Unit = None,
) -> Response:
    """A directional survey, with positions by minimum curvature."""
    return await data.calculate(
        _imported, wells.import_survey, options, Units(units), depth_unit, angle_unit
    )


@router.post(
    "/v1/imports/pressures",
    **described(
        wells.PressuresImport, file="TVD (m),Pore (sg),Fracture (sg)\n0,1.03,1.3\n3000,1.5,1.9\n"
    ),
)
async def import_pressures(
    data: FileBody,
    options: Reading,
    units: UnitSystem,
    depth_unit: _Unit = None,
    pressure_unit: _Unit = None,
    depth_reference: Literal["md", "tvd"] | None = None,
) -> Response:
    """Pore and fracture profiles, as pressures or as equivalent densities."""
    return await data.calculate(
        _imported,
        wells.import_pressures,
        options,
        Units(units),
        depth_unit,
        pressure_unit,
        depth_reference,
    )


@router.post(
    "/v1/imports/pipes",
    **described(
        records.PipesImport, file="OD (in),Weight (ppf),Grade,Price (USD/ft)\n9 5/8,47,L80,52\n"
    ),
)
async def import_pipes(
    data: FileBody,
    options: Reading,
    units: UnitSystem,
    given: PipeUnits,
    weight_unit: _Unit = None,
    cost_per: Literal["m", "ft"] | None = None,
) -> Response:
    """A pipe inventory, with prices if it has them."""
    given = given | {"weight_unit": weight_unit, "cost_per": cost_per}
    return await data.calculate(_imported, records.import_pipes, options, Units(units), given)


@router.post(
    "/v1/imports/measurements",
    **described(records.MeasurementsImport, file="Wall (in),Yield (ksi)\n0.476,87.1\n0.469,89.4\n"),
)
async def import_measurements(
    data: FileBody, options: Reading, units: UnitSystem, given: PipeUnits
) -> Response:
    """A mill's measurements, one joint to a row."""
    return await data.calculate(
        _imported, records.import_measurements, options, Units(units), given
    )


@router.post(
    "/v1/imports/failures",
    **described(
        records.FailuresImport, file="Age (months),Status,Count\n31,failed,1\n120,censored,500\n"
    ),
)
async def import_failures(
    data: FileBody,
    options: Reading,
    time_unit: Literal["hours", "days", "weeks", "months", "years"] | None = None,
) -> Response:
    """Failure records: an age, whether it ended in failure, and optionally a count."""
    return await data.calculate(_imported, records.import_failures, options, time_unit)
