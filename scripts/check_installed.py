"""Checks that an installed `wellmargin` serves and runs its examples, away from the checkout."""

import sys
import tempfile

from tests.harness import Stack

with tempfile.TemporaryDirectory() as folder, Stack(folder, program=sys.argv[1]) as stack:
    for path in ("/", "/web/main.js", "/web/plotly.min.js", "/docs", "/openapi.json"):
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
