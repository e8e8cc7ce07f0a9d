from wellmargin.reliability.tally import Estimate


def test_a_whole_that_comes_out_under_its_part_is_not_converged():
    estimate = Estimate("importance_sampling", 1e-6, (0.9e-6, 1.1e-6), 0.05, "converged")
    estimate.require_at_least("its worst joint", 1.2e-6, 1.1e-6)
    assert estimate.status == "converged"
    estimate.require_at_least("its worst joint", 2e-6, 1.8e-6)
    assert (estimate.status, estimate.meets(2e-6)) == ("precision_not_met", None)
