"""Processes and databases of different releases, side by side."""

from contextlib import ExitStack

import pytest

from tests.harness import Stack, eventually
from tests.service.requests import SMALL


@pytest.fixture
def unstarted(postgres, tmp_path):
    with ExitStack() as closing:
        yield closing.push(Stack(tmp_path, postgres, workers=1))


def test_a_worker_waits_quietly_for_its_schema(unstarted):
    unstarted.start_worker()
    eventually(lambda: "migrated yet" in unstarted.log() or "ERROR" in unstarted.log())
    unstarted.start_api()
    assert unstarted.finished(unstarted.submit(SMALL))["state"] == "succeeded"
    assert '"ERROR"' not in unstarted.log()
