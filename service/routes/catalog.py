"""Reference data."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, get_args

from fastapi import APIRouter, Response
from typing_extensions import TypedDict

from service import examples
from service.context import Page, json_response, whole_list
from service.description import described
from store.database import NotFoundError
from wellmargin.documents.load_uncertainty import LOAD_SCATTER
from wellmargin.lifetime.degradations import DEGRADATIONS
from wellmargin.loads import LOAD_CASES
from wellmargin.loads.criteria import DESIGN_FACTORS, TARGET_PROBABILITIES
from wellmargin.pipe import modes
from wellmargin.pipe.catalogue import SIZES, Product
from wellmargin.pipe.connections import ThreadName, is_made
from wellmargin.pipe.data_sets import DATA_SETS
from wellmargin.pipe.grades import GRADES
from wellmargin.pipe.models import BODY_MODES, StrengthModel, scatter_in
from wellmargin.quantities.records import Record
from wellmargin.quantities.units import KINDS, Units, UnitSystem, spellings_of, unit_names
from wellmargin.templates.recipes import TEMPLATES

router = APIRouter(tags=["catalog"])


class CataloguePipe(TypedDict):
    product: Product
    od: float
    weight: float
    wall: float
    drift: float
    connections: list[str]


class CatalogueGrade(TypedDict):
    name: str
    yield_strength: float
    maximum_yield_strength: float
    tensile_strength: float


class Pipes(Page[CataloguePipe]):
    units: dict[str, str]


class Grades(Page[CatalogueGrade]):
    units: dict[str, str]


Entries = Page[dict[str, Any]]


@router.get("/v1/catalog/pipes", **described(Pipes))
def list_pipes(units: UnitSystem = "field") -> Response:
    """Casing, tubing and conductor sizes."""
    system = Units(units)
    items: list[CataloguePipe] = [
        {
            "product": size.product,
            "od": system.number("diameter", size.od),
            "weight": system.number("weight", size.weight),
            "wall": system.number("wall", size.wall),
            "drift": system.number("diameter", size.drift),
            "connections": [
                name
                for name in get_args(ThreadName)
                if (size.product == "tubing") == (name in ("EUE", "NUE"))
                and is_made(name, size.od, size.wall)
            ],
        }
        for size in SIZES
    ]
    return json_response({"items": items, "next_cursor": None, "units": system.names()})


@router.get("/v1/catalog/grades", **described(Grades))
def list_grades(units: UnitSystem = "field") -> Response:
    """Steel grades: API casing, 13Cr, duplex and line pipe."""
    system, strengths = Units(units), list(CatalogueGrade.__annotations__)[1:]
    items = [
        {"name": name} | {key: system.number("stress", getattr(grade, key)) for key in strengths}
        for name, grade in GRADES.items()
    ]
    return json_response({"items": items, "next_cursor": None, "units": system.names()})


@router.get("/v1/catalog/statistics", **described(Entries))
def list_statistics() -> Response:
    """Manufacturing data sets. The ISO/TR 10400 ensemble fills whatever another leaves out."""
    return whole_list(
        [
            {
                "name": each.name,
                "source": each.source,
                "properties": {
                    key: {"distribution": s.family, "mean": s.mean, "cov": s.cov}
                    for key, s in scatter_in(each).items()
                },
            }
            for each in DATA_SETS.values()
        ]
    )


@router.get("/v1/catalog/design-factors", **described(Entries))
def list_design_factors() -> Response:
    """Named sets of design factors. On a load case, one replaces only those that it `states`."""
    return whole_list(
        [
            {"name": name, "source": source, "states": list(factors)}
            | {str(key): factors.get(key, 1.0) for key in (*BODY_MODES, *factors)}
            for name, (source, factors, _) in DESIGN_FACTORS.items()
        ]
    )


@router.get("/v1/catalog/target-probabilities", **described(Entries))
def list_target_probabilities() -> Response:
    """Named targets, which `target_pf` accepts in place of a number."""
    return whole_list(
        [
            {"name": name, "source": f"Bjørndal 2018, table {table}", "target_pf": target}
            for name, (table, target) in TARGET_PROBABILITIES.items()
        ]
    )


def _types(kinds: Mapping[str, type[Record]]) -> Response:
    return whole_list(
        [
            {
                "type": name,
                "description": kind.summary(),
                "assumes": kind.assumes,
                "notes": kind.notes,
                "required": [key for key, f in kind.model_fields.items() if f.is_required()],
                "optional": [key for key, f in kind.model_fields.items() if not f.is_required()],
            }
            for name, kind in kinds.items()
        ]
    )


@router.get("/v1/catalog/load-case-types", **described(Entries))
def list_load_case_types() -> Response:
    """Load case types, what each assumes, and its fields."""
    return _types(LOAD_CASES)


@router.get("/v1/catalog/templates", **described(Entries))
def list_templates() -> Response:
    """Load templates, and the types of string that each suits."""
    return whole_list(
        [
            {"name": name, "description": role.summary, "string_types": role.types}
            for name, role in TEMPLATES.items()
        ]
    )


@router.get("/v1/catalog/load-uncertainties", **described(Entries))
def list_load_uncertainties() -> Response:
    """The COVs of a well's `load_uncertainty`. The source is that of the one for exploration."""
    return whole_list(
        [
            {"name": name, "fields": fields, "source": source}
            | {"development": low, "exploration": high}
            for name, (fields, low, high, source, _) in LOAD_SCATTER.items()
        ]
    )


@router.get("/v1/catalog/degradation-types", **described(Entries))
def list_degradation_types() -> Response:
    """Degradations of a lifetime job, what each assumes, and its fields."""
    return _types(DEGRADATIONS)


def _model_entry(model: StrengthModel) -> dict[str, Any]:
    scatter = model.scatter
    return {
        "name": model.name,
        "formula": model.formula,
        "mark": model.mark,
        "note": model.note,
        "warnings": [each.warning for each in model.ranges],
        "model_factor": scatter
        and {"distribution": scatter.family, "mean": scatter.mean, "cov": scatter.cov},
        "feels_pits": model.feels_pits,
    }


@router.get("/v1/catalog/strength-models", **described(Entries))
def list_strength_models() -> Response:
    """The strength models of each mode, and which one each kind of analysis uses."""
    return whole_list(
        [
            {
                "mode": mode,
                "models": list(models),
                "working_stress": modes.WORKING_STRESS_MODELS[mode],
                "survival": modes.SURVIVAL_MODELS[mode],
                "reliability": modes.RELIABILITY_MODELS[mode],
                "details": [_model_entry(each) for each in models.values()],
            }
            for mode, models in modes.MODELS.items()
        ]
    )


@router.get("/v1/catalog/units", **described(Entries))
def list_units() -> Response:
    """For each kind of quantity, its unit in both systems and the units that strings may carry.

    `spellings` has each unit's `scale` and `offset` to SI, under every way to write it once case,
    spaces, carets, dots and brackets are gone.
    """
    field, metric = Units("field"), Units("metric")
    return whole_list(
        [
            {
                "kind": kind,
                "field": field[kind].name,
                "metric": metric[kind].name,
                "units": unit_names(kind),
                "spellings": {text: asdict(unit) for text, unit in spellings_of(kind).items()},
            }
            for kind in KINDS
        ]
    )


@router.get("/v1/examples", **described(Page[str]))
def list_examples() -> Response:
    """The names of the bundled example requests."""
    return whole_list(examples.names())


@router.get("/v1/examples/{name}", **described(dict[str, Any]))
def get_example(name: str) -> Response:
    """One example request."""
    try:
        return json_response(examples.text(name))
    except KeyError:
        raise NotFoundError("there is no such example") from None
