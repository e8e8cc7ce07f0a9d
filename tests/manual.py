"""Runs the code blocks of the manual."""

import os
import re
import shlex
import subprocess
from contextlib import chdir
from pathlib import Path

from typer.testing import CliRunner

from service.cli import app
from tests.harness import WELLMARGIN, clean_environment

ROOT = Path(__file__).parents[1]
# The project's own programs come first.
PATH = f"{Path(WELLMARGIN).parent}{os.pathsep}{os.environ['PATH']}"


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def shell(script, folder, **variables):
    environment = clean_environment() | {"PATH": PATH, "no_proxy": "127.0.0.1"} | variables
    done = subprocess.run(
        ["bash", "-euc", script], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def typed(script, folder):
    """What a script prints, and the last exit status of `wellmargin`, which must not be an error.

    That program runs in this process, since starting it takes longer than most of its commands.
    """
    printed, status = "", None
    for part in filter(str.strip, re.split(r"^(wellmargin .*)$", script, flags=re.MULTILINE)):
        if not part.startswith("wellmargin "):
            printed += shell(part, folder)
            continue
        command, _, file = part.partition(" > ")
        with chdir(folder):
            done = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
        status = done.exit_code
        assert status in (0, 1), done.output
        if file:
            (folder / file).write_text(done.stdout, encoding="utf-8")
        else:
            printed += done.stdout
    return printed, status


def python(page, monkeypatch, url):
    """Runs a page's Python against a service, and gives the names that it made."""
    monkeypatch.setenv("URL", url)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("WELLMARGIN_API_KEY", raising=False)
    [code], names = blocks(page, "python"), {}
    exec(code, names)
    return names
