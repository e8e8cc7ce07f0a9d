"""Reference data."""

from typing import Any, get_args

from fastapi import APIRouter, Response
from typing_extensions import TypedDict

from service import examples
from service.context import Page, json_response, whole_list
from service.description import described
from store.database import NotFoundError
from wellmargin.loads import AnyLoadCase
from wellmargin.loads.criteria import DESIGN_FACTORS, TARGET_PROBABILITIES
from wellmargin.pipe import modes
from wellmargin.pipe.catalogue import SIZES, Product
from wellmargin.pipe.connections import ThreadName, find_thread
from wellmargin.pipe.data_sets import DATA_SETS
from wellmargin.pipe.grades import GRADES
from wellmargin.quantities.units import KINDS, Units, UnitSystem, unit_names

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
    """API casing and tubing sizes."""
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
                if size.product == "casing" and find_thread(name, size.od, size.wall, 0)
            ],
        }
        for size in SIZES
    ]
    return json_response({"items": items, "next_cursor": None, "units": system.names()})


@router.get("/v1/catalog/grades", **described(Grades))
def list_grades(units: UnitSystem = "field") -> Response:
    """API steel grades."""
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
                    for key, s in each.scatter.items()
                },
            }
            for each in DATA_SETS.values()
        ]
    )


@router.get("/v1/catalog/design-factors", **described(Entries))
def list_design_factors() -> Response:
    """Named sets of design factors."""
    return whole_list(
        [
            {"name": name, "source": source, **factors}
            for name, (source, factors) in DESIGN_FACTORS.items()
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


@router.get("/v1/catalog/load-case-types", **described(Entries))
def list_load_case_types() -> Response:
    """Load case types and their fields."""
    return whole_list(
        [
            {
                "type": name,
                "description": (case.__doc__ or "").partition("\n")[0],
                "required": [
                    key for key, field in case.model_fields.items() if field.is_required()
                ],
                "optional": [
                    key for key, field in case.model_fields.items() if not field.is_required()
                ],
            }
            for case in get_args(get_args(AnyLoadCase)[0])
            for name in get_args(case.model_fields["type"].annotation)
        ]
    )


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
            }
            for mode, models in modes.MODELS.items()
        ]
    )


@router.get("/v1/catalog/units", **described(Entries))
def list_units() -> Response:
    """For each kind of quantity, its unit in both systems and the units that strings may carry."""
    field, metric = Units("field"), Units("metric")
    return whole_list(
        [
            {
                "kind": kind,
                "field": field[kind].name,
                "metric": metric[kind].name,
                "units": unit_names(kind),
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
