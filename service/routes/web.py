"""The workbench's files. They hold no data, so need no key."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse

from store.database import NotFoundError
from wellmargin.views.report import plotly_script

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parent.parent / "web"
_HEADERS = {
    # Plotly styles its figures inline, and exports them through blobs.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'",
    "Cache-Control": "no-cache",
}


@router.get("/")
def workbench() -> FileResponse:
    return FileResponse(_FOLDER / "index.html", headers=_HEADERS)


@router.get("/web/{name}")
def workbench_file(name: str) -> FileResponse:
    files = {path.name: path for path in (*_FOLDER.iterdir(), plotly_script())}
    if name not in files:
        raise NotFoundError("there is no such file")
    return FileResponse(files[name], headers=_HEADERS)
