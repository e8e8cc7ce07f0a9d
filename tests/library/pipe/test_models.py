"""Records: each is complete, and a job gives each model just the loads that it reads."""

import inspect

import numpy as np
import pytest

import wellmargin
from tests.builders import casing, column, normal, on_well, pipe, rating, survey, well
from wellmargin.analyses import prepare_job
from wellmargin.lifetime.degradations import DEGRADATIONS
from wellmargin.loads import LOAD_CASES
from wellmargin.pipe.loading import ALL_PARTS
from wellmargin.pipe.models import STRENGTH_MODELS
from wellmargin.portfolio.templates import statistics_digest
from wellmargin.quantities.draw import Draw

HOT = {
    "type": "pressure_test",
    "surface_pressure": 3_000,
    "outside": column(19),
    "temperature": 330,
}
BENT = survey((0, 0, 0), (10_000, 40, 0))


@pytest.mark.parametrize("name", [*LOAD_CASES, *DEGRADATIONS])
def test_every_type_says_what_it_is_and_what_it_assumes(name):
    kind = (LOAD_CASES | DEGRADATIONS)[name]
    assert kind.summary().endswith(".")
    assert kind.assumes.endswith(".")


@pytest.mark.parametrize("model", STRENGTH_MODELS, ids=lambda each: f"{each.mode} {each.name}")
@pytest.mark.parametrize(
    "changes",
    [{}, {"derating": "linear", "connection": "BTC"}, {"connection": {"compression": 2e5}}],
)
def test_a_model_gives_the_same_with_the_loads_that_it_reads_as_with_all(model, changes):
    if model.mode == "connection" and not changes:
        corners = (9e5, 0), (0, 7_000), (-5e5, 0), (0, -4_000)
        changes = {"connection": {"envelope": [{"force": f, "pressure": p} for f, p in corners]}}
    changes = changes if model.of_body else changes | {"connection": "BTC"}
    own = casing(HOT, sections=[{"bottom": 10_000, "pipe": pipe(**changes)}], hole_diameter=17)
    request = on_well(well(own, trajectory=BENT), HOT["type"], model.mode, model=model.name)
    state = prepare_job(request).analyses[0].along
    joints = [state.nominal_joint(state.in_section(0), also) for also in (frozenset(), ALL_PARTS)]
    assert np.any(joints[1].loading.buckling_stress > 0)
    some, every = (state.outcome_for(joint, Draw(), 0).margin for joint in joints)
    assert np.isfinite(every).all()
    assert np.array_equal(some, every)


def test_ratings_have_every_model_of_pressure():
    found = rating(pipe())
    assert {(mode, name) for mode, each in found["by_model"].items() for name in each} == {
        (each.mode, each.name)
        for each in STRENGTH_MODELS
        if each.mode in ("collapse", "burst") and each.of_body
    }
    # As published.
    assert found["by_model"]["collapse"]["api"] == pytest.approx(4_750, abs=5)
    assert found["by_model"]["burst"]["barlow"] == pytest.approx(6_870, abs=5)


def test_loads_are_worked_out_before_strengths_and_never_from_within_them(monkeypatch):
    read, callers = Draw.__call__, set()

    def watched(draw, quantity):
        if quantity.pointer.endswith("/mud"):
            frame = inspect.currentframe()
            while frame := frame.f_back:
                callers.add(frame.f_globals.get("__package__"))
        return read(draw, quantity)

    monkeypatch.setattr(Draw, "__call__", watched)
    own = casing(HOT | {"density": 9})
    own["installation"]["mud"] = normal(12, 0.2)
    wellmargin.run_job(on_well(well(own), HOT["type"], "triaxial", method="form"))
    assert "wellmargin.well" in callers
    assert not callers & {"wellmargin.pipe", "wellmargin.pipe.models", "wellmargin.strength"}


def test_stored_portfolio_runs_still_have_the_digest_of_the_statistics():
    """As release 1.0.0 worked it out. A run with another says that the statistics have changed."""
    assert statistics_digest(None) == "6c9d3502c047935f"
