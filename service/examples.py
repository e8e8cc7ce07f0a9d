"""The bundled example requests."""

import json
from pathlib import Path

from wellmargin.arrays import Json

_HERE = Path(__file__).parent
# The wheel carries them in this package; a checkout has them beside it.
FOLDER = (
    _HERE / "bundled_examples"
    if (_HERE / "bundled_examples").is_dir()
    else _HERE.parent / "examples"
)


def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.json"))


def text(name: str) -> str:
    """Raises KeyError for a name that is not an example's."""
    if name not in names():
        raise KeyError(name)
    return (FOLDER / f"{name}.json").read_text(encoding="utf-8")


def load(name: str) -> Json:
    request: Json = json.loads(text(name))
    return request
