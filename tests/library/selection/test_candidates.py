"""A trial that leaves out the other strings' load cases judges its own string the same."""

import numpy as np
import pytest

from tests.builders import normal, well
from tests.library.planning.test_templates import FLOW, PLAIN, SITE
from wellmargin.analyses import prepare_job

TEMPLATES = "intermediate", "production", "liner", "tubing"


def job(tubing=None, variables=None, **site):
    strings = [each | {"template": name} for each, name in zip(PLAIN, TEMPLATES, strict=True)]
    strings[-1] |= tubing or {}
    own = strings[1]["sections"][0]["pipe"]
    return prepare_job(
        {
            "kind": "selection",
            "units": "field",
            "variables": variables or {},
            "well": well(*strings, **SITE, operations=[FLOW], **site),
            "string": strings[1]["name"],
            "candidates": [own, own | {"grade": "K55"}],
            "criterion": {"design_factors": "norsok-d010"},
        }
    )


def test_the_string_has_the_same_loads_without_the_bystanders_cases():
    selection = job()
    candidates, plan = selection.candidates, selection.candidates.whole(1)
    with np.errstate(all="ignore"):
        whole, alone = candidates.build(plan), candidates.build_alone(plan)
        used = [selection.chunks.factors.assess(each).worst_utilisation for each in (whole, alone)]
    np.testing.assert_array_equal(*used)
    assert all(each.load_cases for each in whole.well.strings)
    # A liner keeps its cases, since its test loads the casing above it.
    kept = {
        each.type for each in alone.well.strings if each.load_cases and each is not alone.string
    }
    assert kept == {"liner"}


@pytest.mark.parametrize("field", ["template", "load_cases"])
def test_a_string_whose_cases_name_a_variable_keeps_them(field):
    case = {"type": "overpull", "force": {"ref": "pull"}}
    written = {
        "template": {"name": "tubing", "cases": {"stuck": case}},
        "load_cases": [case | {"name": "stuck"}],
    }
    selection = job({field: written[field]}, {"pull": normal(50_000, 5_000)})
    assert selection.candidates.bystanders == [0]
