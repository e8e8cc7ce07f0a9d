"""Whatever is sent, the answer is a result or a problem that points at a field."""

import copy
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

import wellmargin
from service import console, examples
from tests.harness import Stack
from wellmargin.analyses import prepare_job

ODD_VALUES = [
    None,
    0,
    -1,
    1e-300,
    1e300,
    10**400,
    "",
    "x",
    "1 m",
    "0 psi",
    True,
    [],
    {},
    [0],
    {"tvd": 1e4},
    {"ref": "x"},
    {"fixed": 0},
]


def places(node, path=()):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield (*path, key)
        if isinstance(child, dict | list):
            yield from places(child, (*path, key))


def mutated(request, rng):
    request = copy.deepcopy(request)
    *parents, last = rng.choice(list(places(request)))
    node = request
    for key in parents:
        node = node[key]
    old, choice = node[last], rng.random()
    if choice < 0.25:
        del node[last]
    elif choice < 0.65 and type(old) in (int, float):
        node[last] = rng.choice(
            [
                0,
                -old,
                old * 0.1,
                old * 3,
                old * 1e3,
                {"distribution": "normal", "mean": old, "std": abs(old)},
            ]
        )
    else:
        node[last] = copy.deepcopy(rng.choice(ODD_VALUES))
    return request


@pytest.mark.parametrize("name", examples.names())
def test_a_damaged_example_is_answered_or_refused(name):
    """Random bodies seldom get past the schema, so these start from requests that work."""
    rng, refused = random.Random(0), 0
    for _ in range(40):
        request = mutated(examples.load(name), rng)
        try:
            prepare_job(request) if "kind" in examples.load(name) else console.answer(
                request, None
            ).figures()
        except wellmargin.InputError as error:
            refused += 1
            assert all(
                fault["detail"] and fault["pointer"][:1] in ("", "/") for fault in error.faults
            ), json.dumps(request)
    assert 0 < refused < 40


@pytest.mark.parametrize(
    ("back_end", "tries"),
    [
        ("embedded", 1),
        *(pytest.param(each, 10, marks=pytest.mark.long) for each in ("embedded", "celery")),
    ],
    indirect=["back_end"],
)
def test_schemathesis_finds_no_server_error_or_undescribed_answer(back_end, tries, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    checks += ",response_schema_conformance"
    with Stack(tmp_path, back_end, workers=1) as stack:
        # It is built when first asked for, which on a busy machine outlasts the tool's patience.
        assert stack.client.get("/openapi.json").is_success
        command = [
            str(Path(sys.executable).with_name("schemathesis")),
            "run",
            f"{stack.url}/openapi.json",
            "--checks",
            checks,
        ]
        command += [
            "--seed",
            "1",
            "--max-examples",
            str(tries),
            "--phases",
            "examples,fuzzing",
            "--generation-database",
            "none",
        ]
        command += ["--suppress-health-check", "all", "--exclude-path-regex", "/events$|/check/"]
        if back_end:
            # Only these routes give the database anything of the caller's.
            command += [
                "--include-path-regex",
                "^/v1/(jobs|wells|portfolios|barriers|templ|design-)",
            ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stdout[-6_000:]
        assert '"ERROR"' not in stack.log()
