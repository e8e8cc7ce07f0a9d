"""Only workers load the compiler, and they give the numbers that the library does."""

import psutil

import wellmargin
from tests.harness import peak_memory
from tests.service.requests import tubing


def has_compiler(process):
    return any("llvmlite" in each.path for each in process.memory_maps())


def test_a_worker_compiles_within_its_memory_and_the_api_never_does(stack):
    request = tubing(20_000_000)
    served, workers = stack.result(stack.submit(request)), stack.worker_processes()
    with peak_memory(lambda: workers) as peaks:
        here = wellmargin.run_job(request)
    assert any(map(has_compiler, workers))
    assert max(peaks.values()) < 350e6
    assert not any(map(has_compiler, [psutil.Process(stack.api.pid), *stack.calculators()]))
    assert (served["pf"], served["margin"]) == (here["pf"], here["margin"])
