"""The workbench's files. They hold no data, so need no key."""

import base64
import hashlib
import re
from functools import cache
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.staticfiles import StaticFiles

from store.database import NotFoundError
from wellmargin.views.report import plotly_script

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parent.parent / "web"
_FILES = StaticFiles(directory=_FOLDER)


@cache
def _headers() -> dict[str, str]:
    """The page's import map is its one inline script, and is allowed by its hash."""
    page = (_FOLDER / "index.html").read_text(encoding="utf-8")
    (imports,) = re.findall(r'<script type="importmap">(.*?)</script>', page, re.DOTALL)
    digest = base64.b64encode(hashlib.sha256(imports.encode()).digest()).decode()
    return {
        # Plotly and Tabulator style their elements inline, and figures are exported through blobs.
        "Content-Security-Policy": f"default-src 'self'; script-src 'self' 'sha256-{digest}'; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "frame-ancestors 'none'; base-uri 'none'",
        "Cache-Control": "no-cache",
    }


def _file(path: Path, request: Request) -> Response:
    """Or 304, if the browser has it already."""
    response = _FILES.file_response(path, path.stat(), request.scope)
    response.headers.update(_headers())
    return response


@router.get("/")
def workbench(request: Request) -> Response:
    return _file(_FOLDER / "index.html", request)


@router.get("/web/plotly.min.js")
def plotly(request: Request) -> Response:
    return _file(plotly_script(), request)


@router.get("/web/{name:path}")
def workbench_file(name: str, request: Request) -> Response:
    path = _FOLDER / name
    if not re.fullmatch(r"([\w-]{1,40}/)?[\w-][\w.-]{0,80}", name, re.ASCII) or not path.is_file():
        raise NotFoundError("there is no such file")
    return _file(path, request)
