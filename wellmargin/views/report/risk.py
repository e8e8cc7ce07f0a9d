"""Probabilities of failure and selections, as they concern one string."""

from collections.abc import Iterator

import numpy as np

from wellmargin.arrays import Json
from wellmargin.errors import InputError
from wellmargin.pipe.models import Mode
from wellmargin.quantities.quantity import Variable
from wellmargin.risk.results import variable_used
from wellmargin.selection.by_risk import RiskCheck
from wellmargin.selection.candidates import Candidates, Trial
from wellmargin.selection.documents import SelectionRequest
from wellmargin.selection.optimiser import Choice
from wellmargin.views.base import View
from wellmargin.views.probability import period_of
from wellmargin.views.reliability import ReliabilityView
from wellmargin.views.report.blocks import Block, Cell, Grid, Heading, Text
from wellmargin.views.report.subject import Well
from wellmargin.views.tables import headed, span, under, verdict

_SCOPES = {"point": "joint", "string": "string"}
_MOST_REMOTE = 8


def _states(view: View, string: str | None = None) -> list[Json]:
    found = view.result.get("limit_states", [view.result])
    on_well = (each for each in found if each["limit_state"]["type"] == "well")
    return [each for each in on_well if string in (None, each["limit_state"]["string"])]


def _chance(state: Json) -> str:
    if state["pf"] is None:
        return "not found"
    return (
        f"< {state['interval'][1]:.1e}"
        if not state["pf"] and state["interval"]
        else f"{state['pf']:.1e}"
    )


def _at_one_depth(view: View, where: Json) -> bool:
    written = view.request.get("limit_states") or [view.request["limit_state"]]
    return any(
        each.get("depth") is not None
        and all(each.get(key) in (None, where[key]) for key in ("string", "load_case", "mode"))
        for each in written
    )


def _covered(views: list[View], string: str, scope: str | None = None) -> set[tuple[str, str]]:
    """The load cases and modes that were searched along the whole string."""
    return {
        (where["load_case"], where["mode"])
        for view in views
        for each in _states(view, string)
        if scope in (None, each["scope"]) and not _at_one_depth(view, where := each["limit_state"])
    }


def _loaded(string: Json) -> set[tuple[str, str]]:
    cases = string["load_cases"]
    return {(case["name"], mode) for case in cases for mode, at in case["governing"].items() if at}


def coverage(view: View, well: Well) -> str:
    """A sentence on what a job leaves out, so that its verdict is not taken for the well's."""
    loaded = [(each["name"], _loaded(each)) for each in well.view.result["strings"]]
    total = sum(len(pairs) for _, pairs in loaded)
    covered = sum(len(pairs & _covered([view], name)) for name, pairs in loaded)
    if covered == total:
        return ""
    first, *more = (each["limit_state"] for each in _states(view))
    # The headline of several names the worst.
    which = f"is for {first['mode']} of {first['string']} {under(first['load_case'])}, and " * (
        not more
    )
    return f" It {which}covers {covered} of the well's {total} loaded limit states at every depth."


def _size(state: Json) -> float:
    """Where nothing failed, only a bound is known, which may be over another's figure."""
    return float(state["pf"] or (state["interval"] or [0])[-1])


def in_matrix(views: list[View], string: Json, mode: Mode) -> Iterator[str]:
    """The greatest probability of this mode, for one joint and for the string."""
    states = [
        e for v in views for e in _states(v, string["name"]) if e["limit_state"]["mode"] == mode
    ]
    for scope, label in _SCOPES.items():
        if own := [each for each in states if each["scope"] == scope]:
            worst = max(own, key=lambda e: (e["pf"] is None, _size(e)))
            missed = _loaded(string) - _covered(views, string["name"], scope)
            met = {each["meets_target"] for each in own if each["target_pf"]}
            marks = "†" * any(each == mode for _, each in missed)
            marks += " ✗" if False in met else " ?" * (None in met)
            yield f"Pf {label} {_chance(worst)}{marks}"


def of_string(views: list[View], string: str) -> Iterator[Block]:
    """Each reliability job's limit states of a string, and then their variables."""
    own = [(view, states) for view in views if (states := _states(view, string))]
    yield from [Heading("Risk")] * bool(own)
    yield from (_probabilities(view, string, states) for view, states in own)
    # Jobs for a joint and for the string draw the same.
    shown = set[frozenset[tuple[str, ...]]]()
    for grid in (each for view, states in own for each in _drawn(view, string, states)):
        content = frozenset(tuple(cell.text for cell in row) for row in grid.rows)
        if content and content not in shown:
            shown.add(content)
            yield grid


def _probabilities(view: View, string: str, states: list[Json]) -> Block:
    remote = [each for each in states if _is_remote(each)]
    remote *= len(remote) > _MOST_REMOTE
    rows = (
        [
            *(where["load_case"], where["mode"], where["model"]),
            *(f"{_SCOPES[each['scope']]}, {period_of(each)}", where["md"]),
            Cell(_chance(each), "number", _thread_leak(each)),
            *(span(each["interval"]), each["load_probability"], each["target_pf"]),
            Cell(
                verdict(each["meets_target"]),
                {False: "fail", None: "open"}.get(each["meets_target"], ""),
                _doubt(each),
            )
            if each["target_pf"]
            else Cell("–", "", _doubt(each)),
        ]
        for each in states
        if not (remote and _is_remote(each))
        for where in [each["limit_state"]]
    )
    columns = ["Load case", "Mode", "Model", "For", headed("MD", view.units["depth"]), "Pf"]
    columns += ["95 % interval", "Load occurs", "Target", "Verdict"]
    note = "Pf is for a year where the load has a probability of occurring in one, and includes "
    note += "that. Otherwise it is for one load that does come."
    note += " Loads are held at their nominal values." * (states[0]["level"] == 4)
    if remote:
        bound = max(each["interval"][1] for each in remote)
        note += f" {len(remote)} limit states are not listed, since each is under {bound:.1e}."
    grid = Grid(f"{string}: probabilities of failure", columns, rows, note)
    if grid.rows:
        return grid
    return Text(f"Each of its {len(remote)} limit states is under {bound:.1e}.")


def _drawn(view: View, string: str, states: list[Json]) -> Iterator[Grid]:
    variables = {each["name"]: each for state in states for each in state["variables"]}
    yield from _variables(view, string, list(variables.values()))
    assert isinstance(view, ReliabilityView)
    certain, title = view.certain_loads(states), f"{string}: loads taken as certain"
    yield Grid(title, certain["columns"], certain["rows"], look="pairs")


def _is_remote(state: Json) -> bool:
    """Whether nothing failed, and no target or doubt makes that worth a row."""
    settled = state["meets_target"] or not state["target_pf"]
    settled = settled and not state.get("thread_leak", {}).get("pf")
    return bool(state["pf"] == 0 and state["interval"] and settled and not _doubt(state))


def _thread_leak(state: Json) -> list[str]:
    return [f"thread leak {_chance(leak)}"] if (leak := state.get("thread_leak")) else []


def _doubt(state: Json) -> list[str]:
    return [state["status"].replace("_", " ")] * (state["status"] != "converged")


def _variables(view: View, title: str, variables: list[Json]) -> Iterator[Grid]:
    grid = Grid.of(view.variables_table(variables))
    grid.title, grid.note = f"{title}: random variables", "Every other input is taken as certain."
    yield grid


def of_selection(view: View) -> Iterator[Block]:
    """The variables behind the probability of the string that was chosen."""
    if not view.result["risk"]:
        return
    try:
        trial, variables = _sampled(view)
    except InputError:
        yield Text("This engine no longer takes the request, so its variables cannot be listed.")
        return
    used: list[Json] = [dict(variable_used(each, trial.request.output)) for each in variables]
    named = type(view)(view.request | {"well": _with_choice(view)}, view.result)
    yield from _variables(named, "The chosen string", used)


def _with_choice(view: View) -> Json:
    well, chosen = view.request["well"], {"sections": view.result["sections"]}
    strings = [s | chosen if s["name"] == view.request["string"] else s for s in well["strings"]]
    return {**well, "strings": strings}


@np.errstate(all="ignore")
def _sampled(view: View) -> tuple[Trial, list[Variable]]:
    request = SelectionRequest.parse(view.request)
    candidates = Candidates(request, view.request)
    edges = request.output["depth"].from_si(candidates.layout.edges)
    plan = tuple(
        Choice(each["candidate"], int(np.argmin(np.abs(edges - each["bottom"]))))
        for each in view.result["sections"]
    )
    trial, check = candidates.build(plan), RiskCheck(candidates)
    found: dict[str, Variable] = {}
    for requirement in check.requirements:
        along = check.analysis_of(trial, requirement).along
        for read in along.read.values() if along else ():
            found |= read
    return trial, list(found.values())


def is_on_well(view: View) -> bool:
    return bool(_states(view))
