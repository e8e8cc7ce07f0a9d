"""Results as Python returns them, and their tables, figures, reports and workbooks."""

import html
import pickle
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import orjson

from wellmargin.arrays import Json
from wellmargin.documents.results import to_json
from wellmargin.errors import InputError
from wellmargin.views import View, kind_of, view_of, workbook
from wellmargin.views.report import Job, report_of

_SHOWN_WARNINGS, _SHOWN_CHARACTERS = 5, 300


class Result(dict[str, Any]):
    """A route's answer. It is a dictionary that shows as a summary; `print` gives it whole."""

    # A copy, so that a caller may change the request for the next run.
    _request: bytes | None = None

    @classmethod
    def of(cls, answer: Mapping[str, Any], request: Json | None = None) -> "Result":
        result = cls(orjson.loads(to_json(answer)))
        result._request = None if request is None else pickle.dumps(request)
        return result

    def _summary(self) -> list[str]:
        try:
            headline = [_view(self, None).headline]
        except (InputError, LookupError, TypeError):
            # An import, or a result that its holder has changed.
            headline = []
        warnings = self.get("warnings") or []
        lines = [*headline, *(f"Warning: {each}" for each in warnings[:_SHOWN_WARNINGS])]
        lines = [each[:_SHOWN_CHARACTERS] + "…" * (len(each) > _SHOWN_CHARACTERS) for each in lines]
        if (more := len(warnings) - _SHOWN_WARNINGS) > 0:
            lines.append(f"And {more} more warnings.")
        sizes = (f"{k}[{len(v)}]" if isinstance(v, list) else str(k) for k, v in self.items())
        return [*lines, f"Keys: {', '.join(sizes)}"]

    def __repr__(self) -> str:
        return "<wellmargin.Result\n  {}>".format("\n  ".join(self._summary()))

    def copy(self) -> "Result":
        """Return a shallow copy, which still knows its request."""
        other = type(self)(self)
        other._request = self._request
        return other

    def __str__(self) -> str:
        return dict.__repr__(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(line)}</p>" for line in self._summary())


def _view(result: Json, request: Json | None) -> View:
    if request is None and isinstance(result, Result) and result._request:
        request = pickle.loads(result._request)
    if request is None:
        raise InputError("", "give the request that this result answers")
    return view_of(kind_of(request), request, result)


def result_tables(result: Json, request: Json | None = None) -> dict[str, dict[str, list[Any]]]:
    """A result's tables by name. `pandas.DataFrame(tables["governing"])` takes one as it is.

    Args:
        result: From one of this package's functions, or from the service.
        request: The one that it answers. Needed only for a result that came as JSON.

    Returns:
        For each table, its columns by heading. A heading has its unit in brackets.

    Raises:
        InputError: The request is needed and was not given.
    """
    found = {}
    for table in _view(result, request).tables():
        rows, seen = orjson.loads(to_json(list(table["rows"]))), Counter[str]()
        columns = {}
        for place, heading in enumerate(table["columns"]):
            seen[heading] += 1
            name = heading + f" {seen[heading]}" * (seen[heading] > 1)
            columns[name] = [row[place] for row in rows]
        found[table["name"]] = columns
    return found


def result_figures(result: Json, request: Json | None = None) -> list[Json]:
    """A result's figures. `plotly.io.show(figures[0]["figure"])` draws one.

    Args:
        result: From one of this package's functions, or from the service.
        request: The one that it answers. Needed only for a result that came as JSON.

    Returns:
        Each with its `name`, its `title`, the string that it is about as `group`, and Plotly's
        `data` and `layout` as `figure`.

    Raises:
        InputError: The request is needed and was not given.
    """
    figures: list[Json] = orjson.loads(to_json(_view(result, request).figures()))
    return figures


def result_report(
    result: Json,
    request: Json | None = None,
    *,
    jobs: Sequence[Json | tuple[Json, Json]] = (),
    revision: str | None = None,
) -> str:
    """A result as one self-contained HTML document to print and sign. Save it as UTF-8.

    Args:
        result: From one of this package's functions, or from the service.
        request: The one that it answers. Needed only for a result that came as JSON.
        jobs: For the result of a check, those of jobs on its well, such as its risk and a
            selection. One that came as JSON is a pair: the result and its request.
        revision: Printed on every page.

    Raises:
        InputError: A request is needed and was not given, or a job ran on other inputs.
    """
    views = (_view(*each) if isinstance(each, tuple) else _view(each, None) for each in jobs)
    return report_of(_view(result, request), [Job(each) for each in views], revision)


def result_workbook(result: Json, request: Json | None = None) -> bytes:
    """A result's verdict, warnings and tables as the bytes of an xlsx file.

    Args:
        result: From one of this package's functions, or from the service.
        request: The one that it answers. Needed only for a result that came as JSON.

    Raises:
        InputError: The request is needed and was not given, or the tables are too large.
    """
    return workbook.result_workbook(_view(result, request))
