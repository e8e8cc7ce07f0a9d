"""A report as one self-contained, printable HTML file."""

import base64
import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from wellmargin.arrays import Json
from wellmargin.views.numbers import figures, printed_unit
from wellmargin.views.pieces import json_pieces
from wellmargin.views.report.approval import Approval
from wellmargin.views.report.blocks import Plots
from wellmargin.views.report.chapters import chapters, warnings_of
from wellmargin.views.report.paper import is_wide, legend_of, on_paper
from wellmargin.views.report.subject import Subject, input_hash
from wellmargin.views.report.summary import first_page, omission, title_of, verdicts

_LONGEST_HEADER = 70


def _subscripted(formula: str) -> Markup:
    return Markup(re.sub(r"_(\w+?)(?=[²³]|\b)", r"<sub>\1</sub>", str(escape(formula))))


def _css_string(text: str) -> Markup:
    """Any text, as the content of a page's margin."""
    escaped = "".join(each if each.isalnum() else f"\\{ord(each):06x}" for each in text)
    return Markup(f'"{escaped}"')


_TEMPLATES = Environment(
    loader=PackageLoader("wellmargin.views"), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters |= {
    "figures": figures,
    "unit": printed_unit,
    "legend": legend_of,
    "wide": is_wide,
}
_TEMPLATES.filters |= {"subscripted": _subscripted, "css_string": _css_string}
_TEMPLATES.filters["kind"] = lambda block: type(block).__name__


def plotly_script() -> Path:
    """plotly.js as the Plotly package ships it, found without the cost of importing that."""
    package = find_spec("plotly")
    assert package and package.origin
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


def _inline_script() -> str:
    """Read each time, since it would take ten megabytes of a process's limit for good."""
    return plotly_script().read_text(encoding="utf-8").replace("</script", "<\\/script")


def _for_script(drawn: list[Json]) -> Iterator[str]:
    """Only a `<` could end the script that holds them, and JSON has those only within strings."""
    return (piece.replace(b"<", b"\\u003c").decode() for piece in json_pieces(drawn, ["data"]))


def _as_link(request: Json) -> str:
    return "data:application/json;base64," + base64.b64encode(json.dumps(request).encode()).decode()


def page_pieces(subject: Subject) -> Iterator[str]:
    """The page bit by bit, so that a large one is never held whole."""
    (opening, displaced), rest = first_page(subject), list(chapters(subject))
    blocks = [*opening, *displaced, *(block for each in rest for block in each.blocks)]
    plots = (each for each in blocks if isinstance(each, Plots))
    drawn = [on_paper(figure, each.height) for each in plots for figure in each.figures]
    request, result = subject.request, subject.first.view.result
    kind = "Casing and tubing design" if subject.well else title_of(subject.first)
    name = (request.get("well") or {}).get("name") or kind
    return _TEMPLATES.get_template("report.html").generate(
        name=name,
        short_name=name if len(name) <= _LONGEST_HEADER else f"{name[:_LONGEST_HEADER]}…",
        kind=kind,
        revision=subject.revision,
        approval=subject.approval,
        signatures=(subject.approval or Approval()).signatures,
        omission=omission(subject),
        hash=input_hash(request),
        made=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        engine=result["engine_version"],
        seed=result.get("seed"),
        request_link=_as_link(request),
        verdicts=list(verdicts(subject)),
        warnings=warnings_of(subject),
        opening=opening,
        displaced=displaced,
        chapters=rest,
        next_table=count(1).__next__,
        next_figure=count(1).__next__,
        figures_json=_for_script(drawn),
        script=_inline_script() if drawn else "",
    )
