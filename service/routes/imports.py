"""Imports, whose body is the file; a well as a workbook; a request in other units."""

import io
import json
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from service import examples
from service.calculators.calls import Call
from service.context import FileBody, JsonBody, NoBody
from service.description import described
from service.fields import StoredField, StoringOptions, store_field
from service.replies import Reply, json_reply
from service.spreadsheets import WORKBOOK_TYPE, workbook_reply
from store.wells import Wells
from wellmargin import importers
from wellmargin.conversion import Converted, convert_units
from wellmargin.importers.options import Options
from wellmargin.quantities.units import UnitSystem
from wellmargin.workbooks.well_sheets import well_workbook

router = APIRouter(tags=["imports"])

_WELL = {"units": "field", "well": examples.load("hpht-tubing-check")["well"]}


def _imported(call: Call, kind: str, options: Options) -> Reply:
    return json_reply(importers.read(kind, [("the file", io.BytesIO(call.body))], options))


def _add_import(kind: str, record: importers.Import) -> None:
    async def route(data: FileBody, options: Any) -> Response:
        return await data.calculate(_imported, kind, options)

    route.__annotations__["options"] = Annotated[record.options, Query()]
    router.post(
        f"/v1/imports/{kind}",
        name=f"import_{kind.replace('-', '_')}",
        description=record.summary,
        **described(record.answer, file=record.example),
    )(route)


for _kind, _record in importers.KINDS.items():
    _add_import(_kind, _record)


def _field_stored(call: Call, options: StoringOptions) -> Reply:
    return json_reply(store_field(call, options))


@router.post("/v1/wells/imports", **described(StoredField, file=importers.KINDS["field"].example))
async def import_wells(data: FileBody, options: Annotated[StoringOptions, Query()]) -> Response:
    """Stores each well of a table of many, or of a zip of such tables, whole or not.

    A well whose name the team already has is left as it is, so sending a table again is safe.
    """
    return await replace(data.storing(options.reason), slow=True).with_database(
        _field_stored, options
    )


def _exported(call: Call, well_id: str | None = None) -> Reply:
    """Of this stored well, or without one of the document in the body."""
    stored = well_id is not None and Wells(call.database).get(call.team, well_id, None)
    document = json.loads(stored.document) if stored else call.json()
    return workbook_reply("well", well_workbook(document))


@router.post(
    "/v1/exports/well", **described(media_type=WORKBOOK_TYPE, body=(dict[str, Any],), example=_WELL)
)
async def export_well(body: JsonBody) -> Response:
    """Any request with `units` and a `well`, whole or not, as a workbook that imports unchanged."""
    return await body.calculate(_exported)


@router.get("/v1/wells/{well_id}/workbook", **described(media_type=WORKBOOK_TYPE))
async def export_stored_well(well_id: str, request: NoBody) -> Response:
    """A stored well's latest revision as a workbook that imports unchanged."""
    return await request.with_database(_exported, well_id)


def _converted(call: Call, units: UnitSystem) -> Reply:
    # orjson refuses the integers past 64 bits that a draft may hold.
    return Reply([json.dumps(convert_units(call.json(), units)).encode()])


@router.post("/v1/conversions", **described(Converted, body=(dict[str, Any],), example=_WELL))
async def convert_document(
    units: Annotated[UnitSystem, Query(description="The system to convert to.")], body: JsonBody
) -> Response:
    """Any request with `units`, whole or not, with its bare numbers in the other system."""
    return await body.calculate(_converted, units)
