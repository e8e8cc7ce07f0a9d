"""Writes the manual's reference: models, load cases, templates, criteria and grades."""

from pathlib import Path

from scripts.reference import criteria, grades, load_cases, models, templates

DOCS = Path(__file__).parent.parent / "docs"


def pages():
    """Each file's text, by its path within `docs`."""
    parts = criteria, grades, load_cases, models, templates
    return {name: text for part in parts for name, text in part.pages().items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        (DOCS / name).write_text(text, encoding="utf-8")
