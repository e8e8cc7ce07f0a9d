"""Published figures beside ours."""


def table(*rows):
    lines = ["| Figure | Published | wellmargin | Why they differ |", "|---|---|---|---|"]
    return "\n".join(lines + [f"| {' | '.join(row)} |" for row in rows])
