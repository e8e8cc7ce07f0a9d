"""The analyses that a request's limit states ask for."""

from collections.abc import Hashable

from wellmargin import limits
from wellmargin.documents.jobs import (
    ExpressionLimitState,
    JobRequest,
    PipeLimitState,
    Scope,
    WellLimitStates,
    WindowLimitState,
)
from wellmargin.documents.well import Well
from wellmargin.errors import InputError
from wellmargin.pipe.models.thread_leak import THREAD_LEAK
from wellmargin.pipe.modes import modes_of
from wellmargin.quantities.binding import Document
from wellmargin.risk.along_string import StringLimitState
from wellmargin.risk.limit_state import LimitStateAnalysis
from wellmargin.risk.problems import ExpressionProblem, PipeProblem
from wellmargin.risk.window import WindowProblem


def analyses_of(
    written: WellLimitStates | PipeLimitState | ExpressionLimitState | WindowLimitState,
    request: JobRequest,
    well: Well | None,
    level: int,
    scope: Scope = "point",
    more_depths: tuple[float, ...] = (),
) -> list[LimitStateAnalysis]:
    """One analysis for each string, load case and mode that a limit state selects."""
    if not isinstance(written, WellLimitStates):
        if scope == "string":
            raise InputError("/scope", "only a limit state of a well has a string")
        if isinstance(written, PipeLimitState):
            return [LimitStateAnalysis(PipeProblem(written, request, level))]
        if level == 4:
            what = "an expression" if written.type == "expression" else "a window"
            raise InputError("/level", f"{what} has no separate load to hold at nominal")
        if isinstance(written, WindowLimitState):
            if well is None:
                raise InputError("/well", "a window needs it")
            return [LimitStateAnalysis(WindowProblem(written, request, well))]
        return [LimitStateAnalysis(ExpressionProblem(written, request))]
    if well is None:
        raise InputError("/well", "a limit state of a well needs it")
    scope = written.scope or scope
    if scope == "string" and written.depth is not None:
        raise written.error("depth", "the scope `string` covers every depth")
    strings = (
        [well.string(written.string, f"{written.pointer}/string")]
        if written.string
        else well.strings
    )
    chosen = [
        (string, case, mode)
        for string in strings
        for case in string.load_cases
        if written.load_case in (None, case.name)
        for mode in ([written.mode] if written.mode else modes_of(s.pipe for s in string.sections))
    ]
    if not chosen:
        known = ", ".join(case.name for string in strings for case in string.load_cases)
        if not known:
            raise written.error("load_case", "there are no load cases; give the strings templates")
        raise written.error("load_case", f"no such load case; the choices are: {known}")
    if len(chosen) > limits.LIMIT_STATES:
        raise written.error(None, f"selects more than {limits.LIMIT_STATES} limit states")
    return [
        LimitStateAnalysis(
            StringLimitState(request, well, *each, written, level, written.depth, more_depths),
            scope,
        )
        for each in chosen
    ]


def identity_of(analysis: LimitStateAnalysis) -> Hashable:
    """Return what two limit states along a string have in common only if they are the same."""
    along = analysis.along
    assert along is not None
    factors = tuple(factor and repr(along.binder.definition(factor)) for factor in along.factors)
    subject = along.string.name, along.case.name, along.mode, along.model
    return *subject, along.depth, analysis.scope, factors


def thread_leak_analysis(
    burst: LimitStateAnalysis, written: Document, request: JobRequest
) -> LimitStateAnalysis | None:
    """Return the limit state of a thread's leak, if this one in burst leaves that out."""
    source = burst.source
    if not source.leaves_out_leak:
        return None
    choice = written.model_copy(update={"model": THREAD_LEAK.name, "model_factor": None})
    if isinstance(source, PipeProblem):
        assert isinstance(choice, PipeLimitState)
        return LimitStateAnalysis(PipeProblem(choice, request, source.level))
    assert isinstance(source, StringLimitState) and isinstance(choice, WellLimitStates)
    subject = source.well, source.string, source.case, source.mode
    leak = StringLimitState(request, *subject, choice, source.level, choice.depth)
    return LimitStateAnalysis(leak, burst.scope)
