"""A result as one self-contained, printable HTML file."""

import io
import json
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from ruamel.yaml import YAML

from wellmargin.arrays import Json
from wellmargin.views.assumptions import assumptions_of
from wellmargin.views.base import View
from wellmargin.views.pieces import json_pieces
from wellmargin.views.tables import shown

_LONGEST_YAML = 100_000
_TEMPLATES = Environment(
    loader=PackageLoader("wellmargin.views"), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters["shown"] = shown


def plotly_script() -> Path:
    """plotly.js as the Plotly package ships it, found without the cost of importing that."""
    package = find_spec("plotly")
    assert package and package.origin
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


@cache
def _inline_script() -> str:
    return plotly_script().read_text(encoding="utf-8").replace("</script", "<\\/script")


def _as_yaml(request: Json) -> str:
    """The request in a form that is short to read, and that `wellmargin run` takes back."""
    # JSON is YAML too, and takes a hundredth of the time and memory to write.
    if len(as_json := json.dumps(request, ensure_ascii=False)) > _LONGEST_YAML:
        return as_json
    writer: Any = YAML(typ="safe", pure=True)
    writer.default_flow_style, writer.width = None, 100
    writer.representer.sort_base_mapping_type_on_output = False
    text = io.StringIO()
    writer.dump(request, text)
    return text.getvalue()


def _for_script(figures: list[Json]) -> Iterator[str]:
    """Only a `<` could end the script that holds them, and JSON has those only within strings."""
    return (piece.replace(b"<", b"\\u003c").decode() for piece in json_pieces(figures, ["data"]))


def report_of(view: View) -> str:
    """The whole page as one string."""
    return "".join(report_pieces(view))


def report_pieces(view: View) -> Iterator[str]:
    """The page bit by bit, so that a large one is never held whole."""
    figures = view.figures()
    return _TEMPLATES.get_template("report.html").generate(
        view=view,
        name=(view.request.get("well") or {}).get("name"),
        kind=view.result.get("kind", "design check" if "strings" in view.result else "calculation"),
        made=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        tables=[each for each in view.tables() if each["rows"] and not each["download_only"]],
        figures=figures,
        figures_json=_for_script([each["figure"] for each in figures]),
        assumptions=assumptions_of(view.request),
        inputs=_as_yaml(view.request),
        script=_inline_script() if figures else "",
    )
