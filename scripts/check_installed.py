"""Checks that an installed `wellmargin` serves and runs its examples, away from the checkout."""

import sys
import tempfile

from hatch_build import LIBRARIES
from tests.harness import Stack

with tempfile.TemporaryDirectory() as folder, Stack(folder, program=sys.argv[1]) as stack:
    served = [name for files in LIBRARIES.values() for name in files]
    licences = [f"{package}.LICENSE.txt" for package in LIBRARIES]
    libraries = [f"/web/vendor/{name}" for name in (*served, *licences)]
    for path in ("/", "/web/main.js", "/web/plotly.min.js", *libraries, "/docs", "/openapi.json"):
        stack.client.get(path).raise_for_status()
    stack.command(
        "run",
        "hpht-tubing-reliability",
        "--url",
        stack.url,
        "--report",
        "report.html",
        cwd=folder,
        check=True,
    )
    stack.command("run", "subsea-well-check", cwd=folder, check=True)
print("The installed command works.")
