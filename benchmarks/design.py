"""Design checks against pwploads, and selection."""

import http.client
import itertools
import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import wellmargin
from benchmarks.timing import agree, race, report, service
from wellmargin.design.check import check_design
from wellmargin.design.documents import CheckRequest

ROOT = Path(__file__).parent.parent
SHOE = 2_340
SURVEY = [
    {"md": 30.0 * k, "inclination": min(max(k - 10, 0) * 1.5, 36), "azimuth": 300}
    for k in range(79)
]


def ten_cases(**changes):
    """The ten load cases of pwploads, with its default fluids."""
    mud, reservoir = (
        {"type": "fluid_column", "density": 1500},
        {"reservoir_depth": {"tvd": 2000}, "reservoir_pressure": 29},
    )
    cases = [
        {"type": "cementing"},
        {"type": "overpull", "force": 200},
        {"type": "running", "speed": 0.45},
        {"type": "green_cement_test", "surface_pressure": 10.3},
        {"type": "evacuation", "outside": mud},
        {
            "type": "lost_returns",
            "density": 1500,
            "loss_depth": SHOE,
            "loss_gradient": 1100,
            "outside": mud,
        },
        {"type": "gas_kick", "fluid_density": 500, "outside": mud, **reservoir},
        {
            "type": "tubing_leak",
            "fluid_density": 900,
            "packer_depth": 2010,
            "packer_fluid_density": 1300,
            "outside": mud,
            **reservoir,
        },
        {
            "type": "injection",
            "surface_pressure": 13.8,
            "density": 1300,
            "temperature": 20,
            "outside": mud,
        },
        {"name": "displacement to gas", "type": "gas_kick", "fluid_density": 200, "outside": mud}
        | reservoir,
    ]
    string = {
        "name": "casing",
        "type": "casing",
        "hole_diameter": "12.25 in",
        "sections": [
            {"bottom": SHOE, "pipe": {"od": "9.625 in", "weight": "47 ppf", "grade": "L80"}}
        ],
        "installation": {"mud": 1500, "cement": 1900, "top_of_cement": 0, "displacement": 1600}
        | changes,
        "load_cases": [{"name": case["type"], **case} for case in cases],
    }
    well = {
        "trajectory": SURVEY,
        "temperature": {"surface": 4, "gradient": 0.035},
        "strings": [string],
    }
    return {"units": "metric", "design_factors": "norsok-d010", "depth_step": 30, "well": well}


def in_process(request):
    return check_design(CheckRequest.parse(request))


def latencies(stack, request, clients, each=100):
    body = json.dumps(request).encode()

    def client(_):
        connection, times = http.client.HTTPConnection("127.0.0.1", stack.port), []
        for _ in range(each):
            started = time.perf_counter()
            connection.request(
                "POST", "/v1/designs/check", body, {"Content-Type": "application/json"}
            )
            response = connection.getresponse()
            assert response.read()
            assert response.status == 200
            times.append(time.perf_counter() - started)
        return times[each // 10 :]

    with ThreadPoolExecutor(clients) as pool:
        return np.concatenate(list(pool.map(client, range(clients))))


def check():
    survey = [{"md": s["md"], "inc": s["inclination"], "azi": s["azimuth"]} for s in SURVEY]
    command = [ROOT / ".venv-pwploads/bin/python", ROOT / "benchmarks/pwploads_peer.py"]
    theirs = json.loads(
        subprocess.run(
            command, input=json.dumps(survey), stdout=subprocess.PIPE, text=True, check=True
        ).stdout
    )
    # pwploads takes the cement to surface in its cementing case, so the comparison does too.
    cemented = wellmargin.check_design(ten_cases() | {"output_units": {"pressure": "psi"}})
    profile = cemented["strings"][0]["load_cases"][0]["profile"]
    agree("the count of load cases", 10, theirs["cases"], 0)
    agree("the burst rating", profile["burst_strength"][0], theirs["burst"], 1e-3)
    agree("the cementing load", profile["collapse_load"][-1], theirs["cementing"], 5e-3)

    request = ten_cases(top_of_cement=1500)
    fine = request | {"depth_step": SHOE / 499}
    ours, on_500 = race(
        lambda: in_process(request), lambda: in_process(fine), rounds=50, clock=time.process_time
    )
    report("pwploads, ten cases on 79 stations, survey in memory", theirs["seconds"] * 1e3, "ms")
    report("wellmargin, validation included", ours * 1e3, "ms")
    report("over pwploads", theirs["seconds"] / ours, "times", at_least=20)
    depths = len(in_process(fine)["strings"][0]["load_cases"][0]["profile"]["md"])
    report(f"ten cases on {depths} depths", on_500 * 1e3, "ms", at_most=20)
    with service() as stack:
        # The first run starts the checking processes.
        _, times = (latencies(stack, request, 8) for _ in range(2))
    report(
        "p95 over HTTP, 8 clients that never pause",
        np.percentile(times, 95) * 1e3,
        "ms",
        at_most=50,
    )


def fifty_candidates(criterion):
    request = ten_cases(top_of_cement=1500)
    weights, grades = (
        (36, 40, 43.5, 47, 53.5),
        ("J55", "K55", "M65", "L80", "N80", "C90", "C95", "T95", "P110", "Q125"),
    )
    candidates = [
        {
            "od": "9.625 in",
            "weight": f"{weight} ppf",
            "grade": grade,
            "connection": "BTC",
            "cost": weight * (2 + k / 8),
        }
        for weight, (k, grade) in itertools.product(weights, enumerate(grades))
    ]
    job = {
        "kind": "selection",
        "units": "metric",
        "seed": 1,
        "well": request["well"],
        "string": "casing",
    }
    return job | {
        "candidates": candidates,
        "max_sections": 3,
        "min_section_length": 200,
        "criterion": criterion,
    }


def selection():
    request = fifty_candidates({"design_factors": "norsok-d010"})
    (taken,) = race(lambda: wellmargin.run_job(request), rounds=3, clock=time.process_time)
    report("three sections from 50, by design factors", taken, "CPU s", at_most=2)
