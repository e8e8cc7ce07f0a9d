"""What the generated pages share."""

import textwrap

WRITTEN = "`make docs` writes this page from the records in the code."


def table(columns, rows):
    lines = (columns, ["---"] * len(columns), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def paragraph(*sentences):
    text = " ".join(" ".join(sentences).split())
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
