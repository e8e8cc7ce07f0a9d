"""`wellmargin import`, `export` and `convert`."""

import json
import sys
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

import wellmargin
from service.console import complain, printable, read_request
from service.exits import PASS
from wellmargin import importers
from wellmargin.arrays import Json
from wellmargin.errors import InputError

_LISTS = {"missing": "Missing", "assumed": "Assumed", "for_a_check": "For a check"}


def _split(words: list[str]) -> tuple[list[str], Json]:
    """The files, and the options, which are the route's parameters with dashes."""
    files, options, rest = [], dict[str, Any](), iter(words)
    for word in rest:
        if not word.startswith("--"):
            files.append(word)
            continue
        name, has_value, value = word[2:].partition("=")
        name, given = name.replace("-", "_"), value if has_value else next(rest, None)
        if given is None or (name in options and name != "column"):
            raise InputError(f"/query/{name}", "takes one value")
        options[name] = [*options.get(name, []), given] if name == "column" else given
    return files, options


def _usage(kind: str) -> str:
    record = importers.kind_named(kind)
    lines = [f"Usage: wellmargin import {kind} FILE [OPTIONS]", "", record.summary, ""]
    for name, field in record.options.model_json_schema()["properties"].items():
        words = [word for form in field.get("anyOf", [field]) for word in form.get("enum", [])]
        option = f"--{name.replace('_', '-')} {'|'.join(words) or 'VALUE'}"
        lines += [f"  {option}", f"      {' '.join(field.get('description', '').split())}"]
    return "\n".join(lines)


def _tell(answer: Json) -> None:
    """On standard error, so that it is seen when the answer goes to a file."""
    lines = []
    for each in answer.get("files", [answer]):
        if read := each["read"]:
            columns = ", ".join(
                f"{name} from {column['heading']!r}"
                + (f" in {column['unit']}" if column["unit"] else "")
                for name, column in read["columns"].items()
            )
            source = f" of {each['name']}" if "name" in each else ""
            lines.append(f"Read {read['rows']:,} rows{source}: {columns}.")
    lines += [f"Warning: {each}" for each in answer["warnings"]]
    for key, label in _LISTS.items():
        lines += [f"{label}: {each['pointer']}: {each['detail']}" for each in answer.get(key, [])]
    print(*map(printable, lines), sep="\n", file=sys.stderr)


def import_files(kind: str, words: list[str], output: Path | None) -> int:
    name = kind
    try:
        files, options = _split(words)
        if not files:
            print(_usage(kind))
            return complain(InputError("", "give a file"), kind) if options else PASS
        name = files[0] if len(files) == 1 else kind
        is_workbook = output is not None and output.suffix.lower() == ".xlsx"
        if is_workbook and kind != "well":
            raise InputError("/query/output", "only a well can be written as a workbook")
        sources = [sys.stdin.buffer if each == "-" else each for each in files]
        answer = wellmargin.import_file(kind, sources, **_checked(kind, options))
        if output is None:
            print(json.dumps(answer, indent=1))
        elif is_workbook:
            output.write_bytes(wellmargin.well_workbook(answer["document"]))
        elif output.suffix.lower() in (".yaml", ".yml"):
            _write_yaml(answer.get("document", answer), output)
        else:
            output.write_text(json.dumps(answer.get("document", answer), indent=1), "ascii")
    except (InputError, OSError) as error:
        return complain(error, name)
    _tell(answer)
    return PASS


def _write_yaml(document: Json, output: Path) -> None:
    """For editing by hand: each row of a table on one line, and fields in their order."""
    yaml = YAML(typ="safe", pure=True)
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = 100
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(dict(document), output)


def _checked(kind: str, options: Json) -> Json:
    """Before they become keywords, of which `kind` and `file` are taken."""
    importers.parse_options(kind, options)
    return options


def export_well(name: str, output: Path) -> int:
    try:
        request = read_request(name)
        output.write_bytes(wellmargin.well_workbook(request.get("document", request)))
    except (InputError, OSError) as error:
        return complain(error, name)
    return PASS


def convert(name: str, units: str) -> int:
    try:
        answer = wellmargin.convert_units(read_request(name), units)
    except (InputError, OSError) as error:
        return complain(error, name)
    print(json.dumps(answer["document"], indent=1))
    for each in answer["warnings"]:
        print(printable(f"Warning: {each}"), file=sys.stderr)
    return PASS
