"""Reads the files that engineers have into parts of a request."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO, Any

from pydantic import ValidationError

from wellmargin import limits
from wellmargin.arrays import Json
from wellmargin.diagnostics import warning
from wellmargin.documents.results import remarks
from wellmargin.errors import InputError
from wellmargin.importers.formats.file import unpacked
from wellmargin.importers.kinds import (
    casing,
    drilling,
    failures,
    field,
    measurements,
    pipes,
    profiles,
    survey,
    wall_log,
    well,
)
from wellmargin.importers.options import (
    CasingOptions,
    DensityOptions,
    FailureOptions,
    FieldOptions,
    InventoryOptions,
    Options,
    PressureOptions,
    SteelOptions,
    SurveyOptions,
    TemperatureOptions,
    WallLogOptions,
    WellOptions,
)
from wellmargin.quantities.units import Units


@dataclass(frozen=True)
class Import:
    """One kind. Its route, its command and its place in Python all come from this."""

    summary: str
    options: type[Options]
    answer: type
    read: Callable[[Any, Any], Any]
    example: str
    # Whether it takes whole files, as many as there are, in place of one file's layouts.
    joins_files: bool = False


_SURVEY = "MD (m),Inc,Azi\n0,0,0\n500,0,0\n900,30,45\n"
_CASING = "Type,OD (in),Shoe (m),LOT (sg)\nCasing,13 3/8,1200,1.55\nCasing,9 5/8,2800,1.8\n"
KINDS = {
    "survey": Import(
        "A directional survey, with positions by minimum curvature.",
        SurveyOptions,
        survey.SurveyImport,
        survey.import_survey,
        _SURVEY,
    ),
    "pressures": Import(
        "Pore and fracture profiles, as pressures or as equivalent densities.",
        PressureOptions,
        profiles.PressuresImport,
        profiles.import_pressures,
        "TVD (m),Pore (sg),Fracture (sg)\n0,1.03,1.3\n3000,1.5,1.9\n",
    ),
    "temperatures": Import(
        "A temperature profile.",
        TemperatureOptions,
        profiles.TemperaturesImport,
        profiles.import_temperatures,
        "TVD (m),Temperature (degC)\n0,10\n3000,110\n",
    ),
    "casing": Import(
        "A casing programme or WITSML wellbore geometry, with any leak-off tests beside it.",
        CasingOptions,
        casing.CasingImport,
        casing.import_casing,
        _CASING,
    ),
    "leak-offs": Import(
        "Leak-off and formation integrity tests.",
        DensityOptions,
        drilling.LeakOffImport,
        drilling.import_leak_offs,
        "MD (m),LOT (sg)\n1200,1.55\n2800,1.8\n",
    ),
    "mud-weights": Import(
        "The mud weights with which a well was drilled.",
        DensityOptions,
        drilling.MudWeightsImport,
        drilling.import_mud_weights,
        "MD (m),Mud weight (sg)\n1200,1.2\n2800,1.45\n",
    ),
    "header": Import(
        "A well's row in a table of datum elevations and water depths.",
        TemperatureOptions,
        drilling.HeaderImport,
        drilling.import_any_header,
        "Well,KB elevation (m),Water depth (m)\nA-1,25,110\n",
    ),
    "well": Import(
        "One well document from a file, a zip of files, or a JSON list of imports' answers.",
        WellOptions,
        well.WellImport,
        well.import_well,
        _CASING,
        joins_files=True,
    ),
    "field": Import(
        "A document for each well of a table of many, or of a zip of such tables. None is stored.",
        FieldOptions,
        field.FieldImport,
        field.import_field,
        "Well,OD (in),Shoe (m)\nA-1,13 3/8,1200\nA-1,9 5/8,2800\nA-2,13 3/8,1150\n",
        joins_files=True,
    ),
    "wall-log": Import(
        "A caliper or wall-thickness log, reduced to joints.",
        WallLogOptions,
        wall_log.WallLogImport,
        wall_log.import_wall_log,
        "MD (m),Mean wall (mm),Min wall (mm)\n900,11.8,11.1\n906,11.6,9.4\n",
    ),
    "pipes": Import(
        "A pipe inventory, with prices if it has them.",
        InventoryOptions,
        pipes.PipesImport,
        pipes.import_pipes,
        "OD (in),Weight (ppf),Grade,Price (USD/ft)\n9 5/8,47,L80,52\n",
    ),
    "measurements": Import(
        "A mill's measurements, one joint to a row.",
        SteelOptions,
        measurements.MeasurementsImport,
        measurements.import_measurements,
        "Wall (in),Yield (ksi)\n0.476,87.1\n0.469,89.4\n",
    ),
    "failures": Import(
        "Failure records: an age, whether it ended in failure, and optionally a count.",
        FailureOptions,
        failures.FailuresImport,
        failures.import_failures,
        "Age (months),Status,Count\n31,failed,1\n120,censored,500\n",
    ),
}


def kind_named(kind: str) -> Import:
    if kind not in KINDS:
        raise InputError("/kind", f"must be one of {', '.join(KINDS)}")
    return KINDS[kind]


def parse_options(kind: str, given: Json) -> Options:
    """Refuses an unknown option. `units` is taken by every kind, though ages have no system."""
    model = kind_named(kind).options
    if unknown := sorted(given.keys() - {*model.model_fields, "units"}):
        known = ", ".join(model.model_fields)
        raise InputError(f"/query/{unknown[0]}", f"is not an option of {kind}, which has {known}")
    if isinstance(given.get("column"), str):
        given = given | {"column": [given["column"]]}
    try:
        return model.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        detail = "must be field or metric" if fault["loc"] == ("units",) else fault["msg"]
        raise InputError(f"/query/{fault['loc'][0]}", detail) from None


@contextmanager
def spooled(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """A copy of a pipe that can seek, as an EDM export is read twice."""
    with TemporaryFile() as copy:
        while piece := stream.read(2**20):
            if copy.tell() + copy.write(piece) > limits.XML_BYTES:
                raise InputError("", f"a file may have {limits.XML_BYTES // 2**20:,} MiB")
        yield copy


def read(kind: str, files: Sequence[tuple[str, IO[bytes]]], options: Options) -> Any:
    """The answer of an import, from named files that can seek. Raises InputError."""
    with ExitStack() as stack:
        found = [
            f for name, each in files for f in stack.enter_context(unpacked(each, name, options))
        ]
        record = KINDS[kind]
        if not record.joins_files and len(found) != 1:
            raise InputError("", f"{kind} takes one file; several go together as a well")
        answer = record.read(found if record.joins_files else found[0].layouts, options)
    # A route cannot refuse them, as its first release did not.
    unknown = [
        warning(
            "option_unused", f"{name[:40]!r} is not a parameter of this import, and was not used."
        )
        for name in sorted((options.model_extra or {}).keys() - {"units"})[:20]
    ]
    for key, added in remarks(unknown, Units("metric")).items():
        answer[key] += added
    return answer
