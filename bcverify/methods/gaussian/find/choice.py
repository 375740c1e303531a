"""From a linear problem to a `gaussian` certificate, whose risk the exact sum then gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array
from ..check.tails import Hazard, Tails, Way, hazards, risks_of
from .directions import clear_box, directions_for, variables_of
from .forecast import Forecast, chances, matrix_of

_MOST_STEPS, _STEP_WORK = 20_000, 1e9
"""Steps that are taken one by one, and products that they may cost."""
_CLOSE = 1.01
"""Later times are bounded at once from the first step at which that costs only this factor."""
_NEGLIGIBLE = 1e-40
_WORTH_CROSSINGS = 1e-3
_NEARLY_CERTAIN = 0.9999
"""If one time has this chance, no way of counting brings the sum much below 1."""
_LEAST_RISK = fmpq(1, 10**40)


@dataclass(frozen=True)
class _Bounded:
    """A way to bound a hazard, and about its chance at each time: as it is, and as a late one."""

    way: Way
    each: Array
    late: Array


def choose_tails(problem: Problem) -> Tails:
    forecast, last, n = Forecast(problem), int(problem.horizon or 0), len(problem.state.box)
    found = list(hazards(problem, None))
    most = int(min(last, _MOST_STEPS, max(_STEP_WORK / (n**2 * min(len(found) + 1, n)), 200)))
    steps = min(most, 32)
    while True:
        chooser = _Chooser(problem, forecast, steps, last)
        bounded = chooser.bound(found)
        each, late = (
            sum((getattr(b, k) for b in bounded), np.zeros(steps + 1)) for k in ("each", "late")
        )
        so_far, left = np.cumsum(each), last - np.arange(steps + 1)
        if problem.must_arrive:
            risk, arrival, arriving = min(
                chooser.arrivals(so_far, len(found)), key=lambda one: one[0]
            )
            if steps == most or arrival[1] < steps // 2 or risk < _NEGLIGIBLE:
                steps, bounded = arrival[1], bounded + arriving
                break
        else:
            close = so_far + left * late <= _CLOSE * (so_far + left * each) + _NEGLIGIBLE
            if close.any() or steps == most or _nearly_certain_to_fail(bounded, steps):
                steps, arrival = int(close.argmax()) if close.any() else steps, None
                break
        steps = min(4 * steps, most)
    later = 0 if arrival else last - steps
    sums = [b.each[: steps + 1].sum() + b.each[steps] * later for b in bounded]
    least = max(_WORTH_CROSSINGS * max(sums, default=0.0), _NEGLIGIBLE)
    ways = (
        replace(b.way, crossings=bool(own > least)) for b, own in zip(bounded, sums, strict=True)
    )
    tails = Tails(tuple(ways), steps, arrival, fmpq(0))
    if _nearly_certain_to_fail(bounded, steps):
        return replace(tails, risk=fmpq(1))
    exact = sum(risks_of(problem, tails), fmpq(0))
    return replace(tails, risk=_short(max(exact, _LEAST_RISK)) if exact else exact)


def _nearly_certain_to_fail(bounded: Sequence[_Bounded], steps: int) -> bool:
    return any(b.each[: steps + 1].max() >= _NEARLY_CERTAIN for b in bounded)


def _short(risk: fmpq) -> fmpq:
    """A little above it, with six digits, so that a checker with other rounding agrees."""
    unit = fmpq(10) ** (len(str(risk.p)) - len(str(risk.q)) - 6) if risk < 1 else fmpq(1)
    return ((risk / unit).floor() + 2) * unit


class _Chooser:
    def __init__(self, problem: Problem, forecast: Forecast, steps: int, last: int) -> None:
        self._problem, self._forecast, self._steps = problem, forecast, steps
        self._slack = forecast.late_slack(last)
        self._series: dict[Formula, Array] = {}

    def bound(self, found: Sequence[Hazard]) -> list[_Bounded]:
        problem = self._problem
        directions = [directions_for(problem, h, self._forecast, self._steps) for h in found]
        axes = (Formula.atom(i) for h in found for i in variables_of(problem, h))
        if new := [a for a in dict.fromkeys([*axes, *chain(*directions)]) if a not in self._series]:
            rows = matrix_of(new, len(problem.state.box))[:, :-1]
            table = np.array(self._forecast.series(rows, self._steps))
            self._series |= dict(zip(new, table.transpose(2, 0, 1), strict=True))
        return list(map(self._best, found, directions))

    def arrivals(
        self, so_far: Array, known: int
    ) -> list[tuple[float, tuple[int, int], list[_Bounded]]]:
        """For each piece of the goal: about the risk, at its best time, and how its faces are
        bounded."""
        options = []
        for piece in range(len(self._problem.goal)):
            faces = list(hazards(self._problem, (piece, 0)))[known:]
            risks = so_far + sum((b.each for b in self.bound(faces)), np.zeros_like(so_far))
            time = int(np.nan_to_num(risks, nan=np.inf).clip(min=_NEGLIGIBLE / 2).argmin())
            then = _Chooser(self._problem, self._forecast, time, time)
            arriving = then.bound([replace(face, first=time) for face in faces])
            padded = [replace(b, each=np.pad(b.each, (0, self._steps - time))) for b in arriving]
            options.append((float(risks[time]), (piece, time), padded))
        return options

    def _best(self, hazard: Hazard, directions: list[Formula]) -> _Bounded:
        options = [_Bounded(Way(), *np.ones((2, self._steps + 1)))]
        if directions:
            each, late = self._chances(hazard, directions, list(map(hazard.values, directions)))
            used = {*each[hazard.first :].argmin(axis=1).tolist(), int(each.sum(axis=0).argmin())}
            way = Way(tuple(directions[i] for i in sorted(used)))
            options.insert(0, _Bounded(way, each.min(axis=1), late.min(axis=1)))
        if any(g.degree > 1 for g in hazard.constraints):
            axes = [Formula.atom(i) for i in variables_of(self._problem, hazard)]
            first = min(hazard.first, self._steps)
            low, high, deviation, _ = np.stack([self._series[a] for a in axes], axis=2)[:, first:]
            box = clear_box(
                self._problem, hazard, low.min(axis=0), high.max(axis=0), deviation.max(axis=0)
            )
            if box:
                sides = [side for side in box if side != Interval()]
                halves = [Interval(None, s.low) for s in sides] + [Interval(s.high) for s in sides]
                each, late = self._chances(hazard, axes * 2, halves)
                options.append(_Bounded(Way(clear=box), each.sum(axis=1), late.sum(axis=1)))
        return min(options, key=lambda option: np.nan_to_num(option.each.sum(), nan=np.inf))

    def _chances(
        self, hazard: Hazard, directions: list[Formula], intervals: list[Interval]
    ) -> tuple[Array, Array]:
        low, high, deviation, size = np.stack([self._series[a] for a in directions], axis=2)
        slack, wider = size * self._slack[0], np.hypot(deviation, size * self._slack[1])
        each = chances(low, high, deviation, intervals)
        late = chances(low - slack, high + slack, wider, intervals) * (
            wider / (deviation + 1e-300)
        ).clip(1, 1e9)
        each[: hazard.first] = 0
        return each, np.nan_to_num(late, nan=1.0)
