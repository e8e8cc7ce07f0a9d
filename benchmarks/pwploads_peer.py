"""Runs in pwploads's own environment: prints its best time and its answers as JSON."""

import json
import sys
import time

import pwploads

SETTINGS = {
    "production": {"resPressure": 4200, "resTvd": 2000, "packerTvd": 1700, "perforationsTvd": 1800},
}


def check(survey):
    pipe = {
        "od": 9.625,
        "id": 8.681,
        "shoeDepth": survey[-1]["md"],
        "tocMd": 1500,
        "top": 0,
        "weight": 69.94,
        "grade": "L-80",
    }
    casing = pwploads.Casing(pipe)
    casing.add_trajectory([dict(station) for station in survey])
    # Its gas kick divides by the depth, which is zero at the first station.
    casing.trajectory.tvd[0] = 1e-3
    casing.run_loads(SETTINGS)
    return casing


survey, times = json.load(sys.stdin), []
for _ in range(5):
    started = time.process_time()
    casing = check(survey)
    times.append(time.process_time() - started)
(cementing,) = (load for load in casing.loads if load["description"] == "Cementing")
answers = {"cases": len(casing.loads), "cementing": abs(cementing["diffPressure"][-1])}
json.dump({"seconds": min(times), **answers, **casing.limits}, sys.stdout)
