"""Reads a report as a person would: its tables by caption, as text."""

import math
import re
from html import unescape

from wellmargin.views.report import page

_TABLE = re.compile(r"<caption>Table \d+\. (.*?)</caption>(.*?)</table>", re.DOTALL)
_CALCULATOR = {"sqrt": math.sqrt, "pi": math.pi, "abs": abs, "min": min, "max": max}


def without_plotly(monkeypatch):
    """Its five megabytes would only slow each search of the page."""
    monkeypatch.setattr(page, "_inline_script", lambda: "")


def text_of(markup):
    marked = markup.replace("<sub>", "_").replace("<small>", "\n")
    return unescape(re.sub(r"<[^>]*>", "", marked))


def verdicts(page):
    return [text_of(each) for each in re.findall(r'<p class="verdict [^"]*"><b>(.*?)</p>', page)]


def tables_of(report):
    """By caption, each table's rows by their headings."""
    found = {}
    for caption, body in _TABLE.findall(report):
        headings, *rows = (
            [text_of(cell) for cell in re.findall(r"<t[dh](?: [^>]*)?>(.*?)</t[dh]>", row, re.S)]
            for row in re.findall(r"<tr>(.*?)</tr>", body, re.DOTALL)
        )
        found[text_of(caption)] = [dict(zip(headings, row, strict=True)) for row in rows]
    return found


def number(text):
    """The first in it."""
    return float(re.search(r"-?\d[\d,]*\.?\d*(e[-+]?\d+)?", text)[0].replace(",", ""))


def redone(rows):
    """A worked table on a calculator: its symbols' values from those that are given."""
    values = {}
    for row in rows:
        symbol, _, formula = row["Symbol and formula"].partition(" = ")
        for printed, typed in zip(
            "²³^·−√π", ("**2", "**3", "**", "*", "-", "sqrt", "pi"), strict=True
        ):
            formula = formula.replace(printed, typed)
        values[symbol] = eval(formula, _CALCULATOR | values) if formula else number(row["Value"])
    return values
