"""Job requests of a chosen size."""

from service import examples
from tests.builders import expression, standard_normals

SMALL = expression("2 - x1", standard_normals(1), method="monte_carlo", samples=1_000)


def tubing(samples, **more):
    request = examples.load("hpht-tubing-reliability") | {
        "method": "monte_carlo",
        "samples": samples,
    }
    del request["target_cov"]
    request["well"]["strings"][0]["sections"][0]["pipe"]["grade"] = "L80"
    return request | more


HUGE = tubing(10**10)
