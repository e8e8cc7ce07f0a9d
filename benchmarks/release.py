"""Release 1.0.0 as a peer. It is taken from git, and answers requests in a process of its own.

Run as a script, this file is that process: it reads a request on each line, and times the answer.
"""

import gc
import io
import json
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

COMMIT = "a30f23e63fec4f90e9d38aadf224531fad0dd800"
ROOT = Path(__file__).parent.parent


class Engine:
    """The library in some folder."""

    def __init__(self, process, folder):
        self.process, self.folder, self.result = process, Path(folder), None

    def example(self, name):
        return json.loads((self.folder / "examples" / f"{name}.json").read_text())

    def seconds(self, request):
        """Of processor time, from JSON to result. It keeps the result."""
        print(json.dumps(request), file=self.process.stdin, flush=True)
        taken, self.result = json.loads(self.process.stdout.readline())
        return taken


@contextmanager
def engine(folder=ROOT):
    command = [sys.executable, "-P", __file__, str(folder)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        yield Engine(run, folder)


@contextmanager
def first_release():
    command = ["git", "-C", ROOT, "archive", COMMIT, "wellmargin", "examples"]
    archive = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        with engine(folder) as released:
            yield released


def _serve(folder):
    sys.path.insert(0, folder)
    import scipy.stats  # noqa: F401 - a worker loads it once, so it is no job's time

    import wellmargin

    assert Path(wellmargin.__file__).is_relative_to(folder)
    for line in sys.stdin:
        request = json.loads(line)
        # As in a worker, collections need not walk what was loaded before the job.
        gc.collect()
        gc.freeze()
        if compiler := sys.modules.get("wellmargin.kernel.compiler"):
            compiler.forget()
        started = time.process_time()
        result = (wellmargin.run_job if "kind" in request else wellmargin.check_design)(request)
        print(json.dumps([time.process_time() - started, dict(result)]), flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
