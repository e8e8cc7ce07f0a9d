"""Keeps output readable where the terminal or the pipe cannot carry every character."""

import codecs
import io
import json
import sys
import unicodedata

_SPELLED = {
    **dict.fromkeys("–—−", "-"),
    "°": "deg",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "⁄": "/",
    "β": "beta",
    "σ": "sigma",
    "Δ": "delta",
    "‘": "'",
    "’": "'",
}


def _spelled(character: str) -> str:
    parts = (_SPELLED.get(each, each) for each in unicodedata.normalize("NFKD", character))
    plain = "".join(each for each in parts if not unicodedata.combining(each[0]))
    # As JSON escapes it, since an example is printed as JSON.
    return plain if plain.isascii() else json.dumps(character)[1:-1]


def _respell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def respell_output() -> None:
    codecs.register_error("wellmargin.respell", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="wellmargin.respell")
