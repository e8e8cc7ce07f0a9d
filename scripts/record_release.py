"""Records what a release answers to one small request of each kind, for the tests to open.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python scripts/record_release.py tests/released

It runs under every release, so it uses only the public names, and none of this checkout's code.
"""

import json
import lzma
import sys
from pathlib import Path

import wellmargin

EXAMPLES = Path(wellmargin.__file__).parent.parent / "examples"
FUNCTIONS = {
    "pipe-ratings": "rate_pipes",
    "mill-statistics": "fit_statistics",
    "drilling-wear": "predict_wear",
    "failure-records": "fit_lifetimes",
    "two-barriers": "barrier_reliability",
    "gas-well-seats": "propose_seats",
}
# Each keeps its example's result small, or its job short.
CHANGES = {
    "subsea-well-check": {"depth_step": "1000 m"},
    "floating-seals-check": {"depth_step": "1000 m"},
    "hpht-tubing-reliability": {"target_cov": 0.2},
    "hpht-tubing-sensitivity": {"samples": 1024},
    "hpht-tubing-selection": {},
    "collapse-calibration": {},
    "casing-lifetime": {"samples": 20_000},
    **{name: {} for name in FUNCTIONS},
}


def requests():
    paths = {name: EXAMPLES / f"{name}.json" for name in CHANGES}
    found = {
        name: json.loads(path.read_text(encoding="utf-8")) | CHANGES[name]
        for name, path in paths.items()
        if path.exists()
    }
    found["check-job"] = found["subsea-well-check"] | {"kind": "check", "seed": 1}
    ranking = {k: v for k, v in found["hpht-tubing-reliability"].items() if k != "limit_state"}
    found["ranking"] = ranking | {"limit_states": [{"type": "well"}]}
    if seats := found.get("gas-well-seats"):
        found["whole-well"] = found["ranking"] | {"scope": "well"}
        design = wellmargin.propose_seats(seats)["bottom_up"]["design"]
        found["templated-check"] = design | {"depth_step": "2000 m"}
    return found


def answer(name, request):
    function = FUNCTIONS.get(name, "run_job" if "kind" in request else "check_design")
    return getattr(wellmargin, function)(request)


if __name__ == "__main__":
    recorded = {
        name: {"request": request, "result": answer(name, request)}
        for name, request in requests().items()
    }
    path = Path(sys.argv[1]) / f"{wellmargin.__version__}.json.xz"
    path.write_bytes(lzma.compress(json.dumps(recorded, separators=(",", ":")).encode()))
