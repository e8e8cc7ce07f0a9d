"""A glance may spare a search only where that would have found nothing that matters."""

import numpy as np
import pytest

from service import examples
from wellmargin.analyses import prepare_job
from wellmargin.selection.by_risk import RiskCheck


@pytest.mark.parametrize("target", [1e-3, 1e-7])
def test_screening_is_the_same_with_a_glance_as_with_a_search_of_every_cell(monkeypatch, target):
    request = examples.load("hpht-tubing-selection") | {"max_sections": 2}
    job = prepare_job(request | {"criterion": {"target_pf": target}})
    trials = [job.candidates.whole(k) for k in range(len(job.candidates.pipes))]

    def ratios():
        check = RiskCheck(job.candidates)
        built = map(job.candidates.build, trials)
        return np.array([[check.first_order(t, r) for r in check.requirements] for t in built])

    with np.errstate(all="ignore"):
        glanced = ratios()
        monkeypatch.setattr(RiskCheck, "_glanced", lambda *_: {})
        searched = ratios()
    matters = searched > 1e-2
    assert matters.any()
    assert not np.allclose(glanced[~matters], searched[~matters], atol=0), "nothing was spared"
    np.testing.assert_allclose(glanced[matters], searched[matters], rtol=0.05)
    assert glanced[~matters].max() < 1.05e-2
