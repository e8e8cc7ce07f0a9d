"""Rewrites the sections of a page that a script owns, and leaves the others."""

import re


def write_sections(page, text):
    """Each `## ` section of `text` replaces that of its title, or else is added at the end."""
    sections = {}
    for source in (page.read_text(encoding="utf-8"), text):
        for part in re.split(r"^(?=##? )", source, flags=re.MULTILINE):
            if part.strip():
                sections[part.splitlines()[0]] = part.strip()
    page.write_text("\n\n".join(sections.values()) + "\n", encoding="utf-8")
