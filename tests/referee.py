"""A plain simulation of every joint, to referee the product's fast methods.

It shares the product's load and strength equations, which other tests work by hand, and nothing of
its depth grid, search or estimators. Each joint is judged at both ends and in between, and beside
every uncertain depth of the request, wherever that falls in a sample.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from wellmargin.pipe import modes
from wellmargin.pipe.joint import Joint
from wellmargin.quantities.draw import Draw
from wellmargin.risk.documents import ReliabilityRequest
from wellmargin.risk.problems import model_factor
from wellmargin.well.stations import OwnJoint, Stations

_BESIDE, _BLOCK = 1e-5, 1_000


@dataclass
class Count:
    failures: float
    samples: int

    @property
    def pf(self):
        return self.failures / self.samples

    @property
    def cov(self):
        return 1 / math.sqrt(max(self.failures, 1))


@dataclass
class Verdicts:
    well: Count
    # Of the first limit state: for any joint, for the worst depth, and for the depth asked about.
    string: Count
    worst_depth: Count
    at_depth: Count


class Referee:
    def __init__(self, limit_states, depth=0.0, scale=1.0, **common):
        """`depth`, in metres, is looked at too. `scale` multiplies every strength."""
        body = {"kind": "reliability", "limit_states": limit_states} | common
        self.request, self.depth, self.scale = ReliabilityRequest.parse(body), depth, scale
        self.well, self.states = self.request.well, []
        for written in self.request.limit_states:
            string = self.well.string(written.string, "")
            model = written.model or modes.RELIABILITY_MODELS[written.mode]
            factors = [
                model_factor(
                    written, modes.MODELS[written.mode][model], s.pipe, self.request.binder
                )
                for s in string.sections
            ]
            self.states.append(
                (string, string.load_case(written.load_case, ""), written.mode, model, factors)
            )
        self.variables = self.request.binder.variables
        assert not self.request.binder.correlations
        self.means = {
            n: v.distribution.moments()[0] for n, v in self.variables.items() if v.per_joint
        }

    def _places(self, string, case, section):
        """Shares of a section's length, in a column, and the number of its joints."""
        span = self.well.nest.placed[string.name].spans[section]
        top, bottom = span.top, span.bottom
        joints = max(round((bottom - top) / string.joint_metres), 1)
        starts, small = np.arange(joints) / joints, _BESIDE / (bottom - top)
        stations = [*self.well.path.md, *(self.well.nominal_md(q) for q in depths_in(string, case))]
        marks = (np.array([self.depth, *stations]) - top) / (bottom - top)
        marks = np.clip(np.add.outer(marks, [-small, small]).ravel(), small, 1 - small)
        marks = [*marks[:2], *np.unique(marks[2:])]
        return np.concatenate([marks, starts + small, starts + 1 / joints - small])[:, None], joints

    def utilisations(self, rng, count):
        """By limit state and section: load over strength at fixed depths, then at moving ones."""
        shared = {
            n: v.distribution.sample(rng, count)
            for n, v in self.variables.items()
            if not v.per_joint
        }
        pipes, found = {}, []
        for string, case, mode, model, factors in self.states:
            loads = Draw(shared | self.means)
            loaded, by_section = self.well.loaded(string, case, loads), []
            state = loaded.state
            moving = [state.md(each) for each in depths_in(string, case)]
            moving += [state.path.md_at(each) for each in loaded.conditions.inside.levels[:1]]
            for k, (top, bottom) in enumerate(itertools.pairwise(end.md for end in state.ends)):
                shares, joints = self._places(string, case, k)
                beside = [
                    np.clip((md + side - top) / (bottom - top), 1e-9, 1 - 1e-9)
                    for md in moving
                    for side in (-_BESIDE, _BESIDE)
                    if np.ndim(md + top + bottom)
                ]
                given, parts = string.sections[k], []
                own = [name for name in self.means if name.startswith(given.pointer + "/")]
                for name in own:
                    if name not in pipes:
                        pipes[name] = self.variables[name].distribution.sample(rng, (joints, count))
                for places in (shares, *([np.array(beside)] if beside else [])):
                    joint = np.broadcast_to((places * joints).astype(int), (len(places), count))
                    rows = joint[:, 0] if places.shape[1] == 1 else (joint, np.arange(count))
                    draw = Draw(shared | {name: pipes[name][rows] for name in own})
                    point = state.point_at(top + places * (bottom - top))
                    loading = loaded.loading(Stations(state, point, OwnJoint(given.pipe, draw)))
                    wear = draw.get(given.wear, 0.0)
                    pipe = Joint(given.pipe, draw, loading, self.request.api_options, 1 - wear)
                    used = np.zeros(joint.shape)
                    for _, load, strength in modes.limits_of(
                        pipe, mode, model, draw.get(factors[k], None)
                    ):
                        used = np.maximum(
                            used, np.where(strength > 0, load / strength / self.scale, np.inf)
                        )
                    parts.append(
                        np.where(draw.invalid | loads.invalid | np.isnan(used), np.inf, used)
                    )
                by_section.append(parts)
            found.append(by_section)
        return found

    def worst_utilisations(self, rng, count):
        """By limit state and sample."""
        with np.errstate(all="ignore"):
            return _worst(self.utilisations(rng, count))

    @np.errstate(all="ignore")
    def count(self, rng, failures, most):
        """Until the well has failed this often, or for `most` samples."""
        samples, well, string, by_depth = 0, 0, 0, 0
        while well < failures and samples < most:
            found = self.utilisations(rng, _BLOCK)
            failed = _worst(found) > 1
            occurs = {
                id(case): rng.random(_BLOCK) < case.probability for _, case, *_ in self.states
            }
            failed &= [occurs[id(case)] for _, case, *_ in self.states]
            fixed = np.vstack([parts[0] for parts in found[0]]) > 1
            by_depth += np.sum(fixed & occurs[id(self.states[0][1])], axis=1)
            samples, well, string = (
                samples + _BLOCK,
                well + failed.any(axis=0).sum(),
                string + failed[0].sum(),
            )
        starts = np.cumsum([0, *(len(parts[0]) for parts in found[0])])
        spans = self.well.nest.placed[self.states[0][0].name].spans
        here = [
            by_depth[start : start + 2].max()
            for start, span in zip(starts, spans, strict=False)
            if span.top - 1e-4 <= self.depth <= span.bottom + 1e-4
        ]
        return Verdicts(
            *(Count(each, samples) for each in (well, string, by_depth.max(), max(here, default=0)))
        )


def _worst(found):
    return np.array(
        [np.max([p.max(axis=0) for parts in state for p in parts], axis=0) for state in found]
    )


def depths_in(string, case):
    """The depths that a string and its load case are written with."""

    def within(node):
        if getattr(node, "measure", None):
            yield from [node] * node.measure.along_hole
        elif isinstance(node, list | tuple):
            for each in node:
                yield from within(each)
        elif hasattr(node, "model_fields_set"):
            yield from within([value for _, value in node])

    given = string.installation
    stages = [given.top_of_cement, given.second_stage.depth] if given.second_stage else []
    return list(
        {
            each.variable or float(each.nominal): each
            for each in within(
                [
                    case,
                    string.cement_top,
                    string.packer,
                    string.point_of_fixity,
                    *string.doglegs,
                    *stages,
                ]
            )
        }.values()
    )
