"""Makes one small change at a time to the equations and loads, and sees whether a test notices.

    python -m scripts.mutate [again]

mutmut works on a copy in `.mutants`, and leaves the changes that no test noticed in
`.mutants/survivors.diff`. After adding tests, `again` tries only those. It fails under the bar.
"""

import ast
import json
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import chdir
from pathlib import Path

ROOT = Path(__file__).parent.parent
COPY = ROOT / ".mutants"
PACKAGES = ("strength", "fluids", "loads", "volumes", "well")
NEEDED = ("tests", "service", "store", "worker", "migrations", "examples")
LEAST_CAUGHT = 0.9
# The exit codes for tests that all passed, for no test at all, and for running out of time, which
# on a busy machine is no sign of a fault.
UNNOTICED = (0, 5, 33, None, 24, -24, 36, 152, 255)
WRAPPERS = ("property", "cached_property", "one_step")
SETTINGS = f"""
[tool.mutmut]
source_paths = ["wellmargin"]
only_mutate = {[f"wellmargin/{name}/*" for name in PACKAGES]}
also_copy = {list(NEEDED)}
pytest_add_cli_args_test_selection = {[f"tests/library/{name}" for name in PACKAGES]}
timeout_multiplier = 6.0
timeout_constant = 5.0
use_git_change_detection = false

[tool.pytest.ini_options]
pythonpath = ["."]
addopts = "--import-mode=importlib --disable-plugin-autoload --assert=plain --tb=no"
filterwarnings = ["error::RuntimeWarning"]
"""


def without_decorators(source):
    """mutmut passes over decorated functions, so each is wrapped by an assignment instead."""
    lines = source.splitlines(keepends=True)
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    for node in sorted(functions, key=lambda each: -each.lineno):
        match node.decorator_list:
            case [ast.Name(id=wrapper, lineno=line)] if wrapper in WRAPPERS:
                assignment = f"{' ' * node.col_offset}{node.name} = {wrapper}({node.name})\n"
                lines.insert(node.end_lineno, assignment)
                del lines[line - 1]
    return "".join(lines)


def copy(*folders):
    for name in folders:
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / name, COPY / name, ignore=ignored, dirs_exist_ok=True)


def prepare():
    shutil.rmtree(COPY, ignore_errors=True)
    copy("wellmargin", *NEEDED)
    shutil.copy(ROOT / "scripts" / "mutate_order.py", COPY / "tests" / "library" / "conftest.py")
    (COPY / "pyproject.toml").write_text(SETTINGS, encoding="utf-8")
    for package in PACKAGES:
        for path in (COPY / "wellmargin" / package).glob("*.py"):
            path.write_text(without_decorators(path.read_text(encoding="utf-8")), encoding="utf-8")


def exit_codes():
    """By the name of each mutant."""
    return {
        name: code
        for path in sorted((COPY / "mutants").rglob("*.py.meta"))
        for name, code in json.loads(path.read_text(encoding="utf-8"))["exit_code_by_key"].items()
    }


def survivors():
    return [name for name, code in exit_codes().items() if code in UNNOTICED]


def write_survivors():
    with chdir(COPY):
        # mutmut reads its settings from the working directory.
        from mutmut.mutation.diff_apply import get_diff_for_mutant

        with Path("survivors.diff").open("w", encoding="utf-8") as file:
            for name in survivors():
                source = Path(*name.split(".")[:-1]).with_suffix(".py")
                print(f"# {name}", get_diff_for_mutant(name, path=source), sep="\n", file=file)


def main(again):
    if again:
        copy("tests")
        # They say which tests reach which function.
        (COPY / "mutants" / "mutmut-stats.json").unlink()
    else:
        prepare()
    command = [sys.executable, "-m", "mutmut", "run", *(survivors() if again else ())]
    subprocess.run(command, cwd=COPY, check=True)
    write_survivors()
    made, left = (Counter(name.split(".")[1] for name in n) for n in (exit_codes(), survivors()))
    for package in PACKAGES:
        print(f"{package}: {made[package] - left[package]} of {made[package]} caught")
    caught = 1 - left.total() / made.total()
    print(f"{caught:.1%} of {made.total():,} in all")
    return caught < LEAST_CAUGHT


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] == ["again"]))
