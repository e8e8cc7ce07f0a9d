"""Stores twenty made-up wells with simulated caliper logs in a service, and ranks them.

    python -m scripts.example_portfolio [URL]

A key, if the service needs one, is read from WELLMARGIN_API_KEY.
"""

import os
import sys
import time
from datetime import date

import httpx
import numpy as np

WELLS, JOINT, TOOL_ERROR = 20, 12.0, 0.15
RATE = {"distribution": "lognormal", "mean": "0.06 mm/yr", "cov": 0.6}
PITS = {"distribution": "lognormal", "mean": "0.08 mm/yr", "cov": 0.5, "varies": "per_joint"}
CHECKS = [
    {"load_case": "shut in", "mode": "burst", "events_per_year": 2},
    {"load_case": "emptied", "mode": "collapse", "events_per_year": 0.2},
]
ANALYSIS = {
    "name": "the next two years",
    "request": {
        "kind": "lifetime",
        "string": "production",
        "horizon": 24,
        "phases": [{"name": "production", "months": 360, "checks": CHECKS}],
    },
}


def column(density):
    return {"type": "fluid_column", "density": density}


def well(joints, pressure):
    """Of 9 5/8 in 47 lb/ft L80, building to 35°. `pressure` is the mean shut-in one, in MPa."""
    pipe = {"od": "9 5/8 in", "weight": "47 ppf", "grade": "L80", "connection": "BTC"}
    surface = {"distribution": "normal", "mean": pressure, "cov": 0.06}
    shut_in = {"type": "pressure_test", "surface_pressure": surface, "density": 1_100}
    string = {
        "name": "production",
        "type": "casing",
        "joint_length": JOINT,
        "sections": [{"bottom": joints * JOINT, "pipe": pipe}],
        "installation": {"mud": 1_300, "cement": 1_900, "top_of_cement": 0.7 * joints * JOINT},
        "load_cases": [
            shut_in | {"name": "shut in", "outside": column(1_030)},
            {"name": "emptied", "type": "evacuation", "outside": column(1_100)},
        ],
    }
    stations = (0, 0), (500, 0), (1_000, 35), (2_500, 35)
    return {
        "temperature": {"surface": 10, "gradient": 0.03},
        "trajectory": [{"md": md, "inclination": angle, "azimuth": 0} for md, angle in stations],
        "strings": [string],
    }


def record(number, today):
    """Every fourth well is pitted, and one has a joint far thinner than its model allows."""
    rng = np.random.default_rng(number)
    joints, age = int(rng.integers(100, 170)), int(rng.integers(6, 22))
    pitted, logged_at = number % 4 == 0, age - int(rng.integers(1, 4))
    walls = rng.normal(12.07, 0.31, joints) - logged_at * rng.lognormal(np.log(0.05), 0.5)
    walls[joints // 2] -= 4.0 * (number == 7)
    pits = logged_at * rng.lognormal(np.log(0.072), 0.47, joints)
    read, least = rng.normal([walls, walls - pits], TOOL_ERROR).round(2).tolist()
    readings = [
        {"depth": (k + 0.5) * JOINT, "wall": read[k]}
        | ({"least_wall": min(least[k], read[k])} if pitted else {})
        for k in range(joints)
    ]
    start = date(today.year - age, today.month, 1)
    log = {"type": "caliper_log", "date": str(start.replace(start.year + logged_at))}
    degradation = [{"type": "corrosion", "rate": RATE}]
    degradation += [{"type": "pitting", "rate": PITS, "length": 60}] * pitted
    evidence = [log | {"std": TOOL_ERROR, "readings": readings}]
    return {
        "name": f"A-{number}",
        "units": "metric",
        "in_service_since": str(start),
        "well": well(joints, round(rng.uniform(28, 42), 1)),
        "integrity": [{"string": "production", "degradation": degradation, "evidence": evidence}],
    }


def ranked(client, wells=WELLS):
    def made(path, body=None):
        return client.post(path, json=body).raise_for_status().json()["id"]

    ids = [made("/v1/wells", record(number, date.today())) for number in range(1, wells + 1)]
    portfolio = {
        "name": "Example field",
        "units": "metric",
        "target_pf": 1e-5,
        "analyses": [ANALYSIS],
    }
    members = [{"id": each} for each in ids]
    runs = f"/v1/portfolios/{made('/v1/portfolios', portfolio | {'wells': members})}/runs"
    address = f"{runs}/{made(runs)}"
    while (run := client.get(address).raise_for_status().json())["state"] == "running":
        time.sleep(0.5)
    return run["ranking"]


def line(row):
    verdict = {True: "PASS", False: "FAIL", None: "no verdict"}[row["passes"]]
    start = f"{row['rank']:>2}  {row['well_name']:<5} {verdict:<10}"
    if row["passes"] is None:
        return f"{start}  {row['error'] or row['warnings'][0]}"
    crossed = f", over the target by {row['target_crossed_on']}" if row["target_crossed_on"] else ""
    return f"{start}  {row['interval'][0]:.1e} to {row['interval'][1]:.1e}{crossed}"


if __name__ == "__main__":
    url, key = (
        next(iter(sys.argv[1:]), "http://127.0.0.1:8000"),
        os.environ.get("WELLMARGIN_API_KEY"),
    )
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    with httpx.Client(base_url=url, headers=headers, timeout=60) as service:
        print(*map(line, ranked(service)), sep="\n")
