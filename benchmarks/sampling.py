"""The HPHT tubing against OpenTURNS, which gets a symbolic function and large blocks."""

import time

import openturns as ot

import wellmargin
from benchmarks.release import engine, first_release
from benchmarks.timing import (
    agree,
    best,
    processor_seconds,
    race,
    report,
    seconds,
    service,
    whole_job,
)
from service import examples
from tests.service.requests import tubing

SAMPLES = 64_000_000
# In psi, with everything that does not vary worked out beforehand, and only the collapse
# regime that is in play.
MARGIN = """
var fy := steel * 0.9223;
var y := sqrt(fy * fy - 0.75 * 5006.5^2) - 0.5 * 5006.5;
var a := 2.8762 + y * (0.10679e-5 + y * (0.21301e-10 - y * 0.53132e-16));
var c := -465.93 + y * (0.030867 + y * (-0.10483e-7 + y * 0.36989e-13));
var strength := model * (y * (a * wall / od - 0.026233 - 0.50609e-6 * y) - c);
margin := strength - (8534.0 + 72.51887 * buildup * (wellhead - 15) - 5006.5);
"""


def peer_event(mean_yield, cov):
    margin = ot.SymbolicFunction(
        ["steel", "od", "wall", "model", "wellhead", "buildup"], ["margin"], MARGIN
    )
    normals = (mean_yield, cov), (7 * 1.0058, 0.00125), (0.453 * 1.0058, 0.0264), (1.158, 0.066)
    marginals = [ot.Normal(mean, mean * cov) for mean, cov in normals]
    joint = ot.JointDistribution(
        [*marginals, ot.Triangular(70, 80, 90), ot.Triangular(0.7, 0.85, 1)]
    )
    return joint, ot.ThresholdEvent(
        ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0
    )


def simulate(event, experiment, block, most, cov):
    algorithm = ot.ProbabilitySimulationAlgorithm(event, experiment)
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(most // block)
    algorithm.setMaximumCoefficientOfVariation(cov)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def monte_carlo():
    _, event = peer_event(80_000 * 1.119, 0.0387)
    request, found = tubing(SAMPLES), []
    # The peer's rate does not depend on the count, and it has nothing to compile.
    fewer = SAMPLES // 10

    def peer():
        found.append(simulate(event, ot.MonteCarloExperiment(), 20_000, fewer, 0))

    with service(workers=1) as stack, engine() as now, first_release() as released:
        theirs, ours, before, served = best(
            lambda: SAMPLES / fewer * seconds(peer, time.process_time),
            lambda: now.seconds(request),
            lambda: released.seconds(request),
            lambda: seconds(lambda: whole_job(stack, request), lambda: processor_seconds(stack)),
            rounds=3,
        )
    agree("P_f", now.result["pf"], sum(found) / len(found), 0.02)
    agree("P_f", now.result["pf"], released.result["pf"], 0.012)
    report("OpenTURNS, probability only", SAMPLES / theirs / 1e6, "M/s")
    report("1.0.0, with three distributions", SAMPLES / before / 1e6, "M/s")
    report("wellmargin, with those and compiling", SAMPLES / ours / 1e6, "M/s")
    report("in process, over OpenTURNS", theirs / ours, "times", at_least=10)
    report("in process, over 1.0.0", before / ours, "times", at_least=4)
    report("whole job over HTTP, over OpenTURNS", theirs / served, "times", at_least=8)


def rare_event():
    joint, event = peer_event(110_000 * 1.147, 0.0373)
    automatic = examples.load("hpht-tubing-reliability")
    weighted = automatic | {"method": "importance_sampling"}
    # The peer is given the depth, so the like-for-like run is too.
    at_depth = weighted | {"limit_state": weighted["limit_state"] | {"depth": "5000 m"}}

    def peer():
        solver = ot.Cobyla()
        solver.setStartingPoint(joint.getMean())
        form = ot.FORM(solver, event)
        form.run()
        proposal = ot.Normal(form.getResult().getStandardSpaceDesignPoint(), ot.CovarianceMatrix(6))
        return simulate(
            ot.StandardEvent(event), ot.ImportanceSamplingExperiment(proposal), 5_000, 10**7, 0.01
        )

    agree("P_f", wellmargin.run_job(at_depth)["pf"], peer(), 0.06)
    theirs, ours, searching = race(
        peer,
        lambda: wellmargin.run_job(at_depth),
        lambda: wellmargin.run_job(weighted),
        rounds=15,
        clock=time.process_time,
    )
    report("OpenTURNS, FORM then importance sampling to 1 %", theirs * 1e3, "ms")
    report("wellmargin, from JSON to result", ours * 1e3, "ms")
    report("over OpenTURNS", theirs / ours, "times", at_least=10)
    report("over OpenTURNS, also finding the governing depth", theirs / searching, "times")
    with service() as stack:
        report(
            "auto to 1 %, whole job over HTTP",
            race(lambda: whole_job(stack, automatic))[0],
            "s",
            at_most=1,
        )
