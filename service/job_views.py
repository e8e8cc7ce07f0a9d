"""What the routes that show a stored job or a report have in common."""

import json

from service.calculators.calls import Call
from store.jobs import Jobs
from wellmargin.views import View, view_of
from wellmargin.views.columns import load_compact

# A report carries callers' text and its own script, so it gets no access to this origin.
REPORT_HEADERS = {"Content-Security-Policy": "sandbox allow-scripts allow-modals allow-downloads"}


def job_view(call: Call, job_id: str) -> View:
    """The view of one of the team's jobs that has succeeded."""
    jobs = Jobs(call.database)
    request = json.loads(jobs.document(call.team, job_id, "request"))
    kind, pieces = request["kind"], jobs.document_pieces(call.team, job_id, "result")
    result = load_compact(pieces) if kind == "check" else json.loads(b"".join(pieces))
    return view_of(kind, request, result)
