"""`wellmargin import`, `export` and `convert`."""

import io
import json
import sys
import zipfile
from itertools import chain
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

import wellmargin
from service import client
from service.console import complain, printable, read_request
from service.exits import FAIL, PASS
from wellmargin import importers
from wellmargin.arrays import Json
from wellmargin.errors import InputError

_LISTS = {"missing": "Missing", "assumed": "Assumed", "for_a_check": "For a check"}
# In bytes. A service limits the size of a body, and a table packs to a fifth of its own.
_WORTH_PACKING = 2**20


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


def _of_a_field(answer: Json) -> list[str]:
    lines = [
        f"Not read: {well['name']}: {fault['detail']}"
        for well in answer["unread"]
        for fault in well["errors"]
    ]
    verb, wells = ("Stored", answer["stored"]) if "stored" in answer else ("Read", answer["wells"])
    if answer.get("is_preview"):
        verb = "Would store"
    unfinished, warned = (sum(bool(well[key]) for well in wells) for key in ("missing", "warnings"))
    lines.append(
        f"{verb} {len(wells):,} wells, of which {unfinished:,} lack inputs and {warned:,} have "
        f"warnings. {len(answer['unread']):,} could not be read."
    )
    if existing := answer.get("existing"):
        lines.append(f"{len(existing):,} were stored already, and were left as they are.")
    return lines


def _one_file(names: list[str]) -> bytes:
    """Return the content of a single file, or a zip of several."""
    contents = [
        sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes() for name in names
    ]
    if len(names) == 1 and (contents[0].startswith(b"PK") or len(contents[0]) < _WORTH_PACKING):
        return contents[0]
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in zip(names, contents, strict=True):
            archive.writestr(Path(name).name, content)
    return packed.getvalue()


def _answer(kind: str, files: list[str], options: Json, url: str | None) -> Json:
    if kind != "field":
        if url is not None:
            raise InputError("/query/url", "only a field is stored by its import")
        sources = [sys.stdin.buffer if name == "-" else name for name in files]
        return wellmargin.import_file(kind, sources, **_checked(kind, options))
    if url is None:
        # Unlike `import_file`, this makes no copy of an answer that may be very large.
        file, settings = io.BytesIO(_one_file(files)), importers.parse_options(kind, options)
        answer: Json = importers.read(kind, [(files[0], file)], settings)
        return answer
    _checked(kind, {name: options[name] for name in options.keys() - {"preview", "reason"}})
    return client.store_field(url, _one_file(files), options)


def _tell(answer: Json) -> None:
    """On standard error, so that it is seen when the answer goes to a file."""
    lines = []
    for each in answer.get("files", [answer]):
        if read := each.get("read"):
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
    if "unread" in answer:
        lines += _of_a_field(answer)
    print(*map(printable, lines), sep="\n", file=sys.stderr)


def import_files(kind: str, words: list[str], output: Path | None, url: str | None) -> int:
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
        answer = _answer(kind, files, options, url)
        if output is None:
            # In pieces, since a field's text takes several times the memory of its answer.
            sys.stdout.writelines(chain(json.JSONEncoder(indent=1).iterencode(answer), "\n"))
        elif is_workbook:
            output.write_bytes(wellmargin.well_workbook(answer["document"]))
        elif output.suffix.lower() in (".yaml", ".yml"):
            _write_yaml(answer.get("document", answer), output)
        else:
            with output.open("w", encoding="ascii") as file:
                json.dump(answer.get("document", answer), file, indent=1)
    except (InputError, OSError, client.ServiceError) as error:
        return complain(error, name)
    _tell(answer)
    return FAIL if answer.get("unread") else PASS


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
