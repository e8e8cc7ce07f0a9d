"""Results as people see them. Pages, reports and the command line all draw on these."""

from wellmargin.arrays import Json
from wellmargin.views import calibration, lifetime, pipes, reliability, selection, sensitivity
from wellmargin.views.base import View
from wellmargin.views.check import CheckView
from wellmargin.views.planning import SeatsView

__all__ = ["View", "kind_of", "view_of"]

_VIEWS: dict[str, type[View]] = {
    "check": CheckView,
    "reliability": reliability.ReliabilityView,
    "sensitivity": sensitivity.SensitivityView,
    "selection": selection.SelectionView,
    "calibration": calibration.CalibrationView,
    "ratings": pipes.RatingsView,
    "statistics": pipes.StatisticsView,
    "lifetime": lifetime.LifetimeView,
    "fit": lifetime.FitView,
    "barriers": lifetime.BarriersView,
    "wear": lifetime.WearView,
    "seats": SeatsView,
}
# A field that only this kind of request has.
_TOLD_BY = {
    "pipes": "ratings",
    "seats": "seats",
    "drilling": "wear",
    "measurements": "statistics",
    "failures": "fit",
    "barriers": "barriers",
}


def kind_of(request: Json) -> str:
    """A job's own `kind`, or the calculation that a request's fields are for."""
    told = (kind for field, kind in _TOLD_BY.items() if field in request)
    return str(request["kind"]) if "kind" in request else next(told, "check")


def view_of(kind: str, request: Json, result: Json) -> View:
    """The tables and figures for a result, by the kind of request that it answers."""
    return _VIEWS[kind](request, result)
