"""Many runs of a problem at once, in floating point and in coordinates centred on its starts."""

from collections.abc import Sequence
from functools import cache, cached_property, reduce
from math import inf

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.model.sets import hull
from bcverify.numeric.floats import Array, Index, Mask, to_float
from bcverify.numeric.pieces import FloatPiece, frame_at
from bcverify.simulation.dynamics import reach
from bcverify.simulation.endings import Endings
from bcverify.simulation.estimate import values_text
from bcverify.simulation.flows import Flows
from bcverify.simulation.runs import Allowance, End, Runs
from bcverify.simulation.steps import Steps

_SETTLED, _SETTLED_NOISY = 1e-4, 0.15
"""Runs have settled when doubling their time widens their range by less than this share."""
_STRAGGLERS = 0.05
"""The share of runs that may lag behind a time that the runs are said to have reached."""


class Simulator:
    """What launches and follows runs. Times are steps or real times, and `horizon` may be inf."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.horizon = inf if problem.horizon is None else to_float(fmpq(problem.horizon))
        pieces = (problem.state, *problem.initial, *problem.end_sets)
        self.frame = frame = frame_at(reduce(hull, (p.box for p in problem.initial)), pieces)
        self.initial = [FloatPiece(piece, frame, problem.system.whole) for piece in problem.initial]
        self._rare = cache(self._search)
        self.endings = Endings(problem, frame)
        self.motion: Steps | Flows
        if problem.system.continuous:
            self.motion = Flows(problem.system, frame, self.endings, self._few_points())
        else:
            self.motion = Steps(problem.system, frame, self.endings)
        self.adversary, self.equations = self.motion.adversary, self.motion.equations

    def starts(self, rng: np.random.Generator, count: int) -> list[Array]:
        """For each piece of the initial set, its part of about `count` starts. It may have none."""
        share = max(count // len(self.initial), 4)
        found = [region.sample(rng, share) for region in self.initial]
        return [own if own.size else self._rare(i)[:, :share] for i, own in enumerate(found)]

    @cached_property
    def known_starts(self) -> Array:
        """A few of each piece in which any are found."""
        return np.hstack(self.starts(np.random.default_rng(0), 4))

    def spread(self, rng: np.random.Generator, runs: int, starts: int | None = None) -> Array:
        """A start for each of this many runs, or for more, so that every piece has some."""
        points = np.hstack(self.starts(rng, starts or runs))
        found = points.shape[1]
        return points[:, np.arange(max(runs, found)) % found] if points.size else points

    @np.errstate(all="ignore")
    def launch(
        self, starts: Array, copies: int = 1, strategies: Index | None = None, watched: bool = False
    ) -> Runs:
        """`copies` runs from each start in turn. If there are `strategies`, one for each start, all
        starts meet the same noise. `watched` runs keep their extremes."""
        states = np.repeat(starts, copies, axis=1)
        count, extremes = states.shape[1], states if watched else states[:0]
        mixed = strategies is None
        runs = Runs(
            states=states,
            clock=np.zeros(count),
            ends=np.zeros(count, np.int8),
            crashed=np.zeros(count, bool),
            nearness=np.full(count, -inf),
            low=extremes.copy(),
            high=extremes.copy(),
            stream=np.arange(count) % copies,
            strategy=self.adversary.mixed(count)
            if strategies is None
            else strategies.repeat(copies),
            streams=0 if mixed or count == copies else copies,
            memory=self.motion.memory(states),
        )
        self.endings.judge(runs)
        return runs

    @np.errstate(all="ignore")
    def follow(
        self,
        rng: np.random.Generator,
        runs: Runs,
        stops: Sequence[float] | Array,
        budget: Allowance | None = None,
        paths: Array | None = None,
    ) -> None:
        """Go on to the last of the times `stops`. Write the states at each to `paths`, if given,
        and that of a run's end at the next."""
        times, budget = np.array(stops, float), budget or Allowance()
        ids = np.flatnonzero(runs.going & (runs.clock < times[-1]))
        live = runs.take(ids)
        while ids.size and not budget.is_spent:
            stop = (
                times[marks := times.searchsorted(live.clock, "right")]
                if len(times) > 1
                else times[0]
            )
            budget.spend(self.motion.step(rng, live, stop, times[-1]), ids.size)
            if len(live.low):
                np.fmin(live.low, live.states, out=live.low)
                np.fmax(live.high, live.states, out=live.high)
            going = live.going
            if paths is not None:
                seen = np.flatnonzero(~going | (live.clock >= stop))
                paths[marks[seen], :, ids[seen]] = live.states.T[seen]
            going &= live.clock < times[-1]
            if not going.all():
                over, rest = np.flatnonzero(~going), np.flatnonzero(going)
                runs.put(ids[over], live.take(over))
                ids, live = ids[rest], live.take(rest)
        runs.put(ids, live)

    def explore(
        self, rng: np.random.Generator, runs: Runs, first: float, budget: Allowance, few: float = 0
    ) -> float:
        """Follow watched runs to the time `first`, and on towards the horizon until they settle or
        only the share `few` is still going. Returns the time that they reached."""
        until = min(first, self.horizon)
        self.follow(
            rng, runs, [until / 2 if self.problem.system.continuous else until // 2], budget
        )
        while True:
            before = runs.high - runs.low
            self.follow(rng, runs, [until], budget)
            over = budget.is_spent or until >= min(self.horizon, 1e100) or runs.going.mean() <= few
            if over or self._settled(runs, before):
                return self.reached(runs, until)
            until = min(2 * until, self.horizon)

    def paths(
        self, rng: np.random.Generator, starts: Array, times: Array, budget: Allowance | None = None
    ) -> tuple[Array, Runs]:
        """One run from each start: its states by time, variable and run, NaN after its end."""
        runs = self.launch(starts, watched=True)
        paths = np.full((len(times), *starts.shape), np.nan)
        paths[0] = starts
        self.follow(rng, runs, times, budget, paths)
        return paths, runs

    def failures(self, runs: Runs) -> Mask:
        """Those that crashed, and with a goal those that can no longer arrive in time."""
        late = (runs.ends == End.OVERFLOWED) | runs.going & (runs.clock >= self.horizon)
        failed: Mask = runs.crashed | late & self.problem.must_arrive
        return failed

    def nearness(self, runs: Runs) -> Array:
        """How near each run came to failing, in space or to its deadline: ≥ 0 if it failed."""
        if not self.problem.must_arrive or not 0 < self.horizon < inf:
            return np.where(self.failures(runs), runs.nearness.clip(min=0), runs.nearness)
        used = (runs.clock / self.horizon - 1).clip(max=-1e-9)
        nearness: Array = np.maximum(runs.nearness, np.where(self.failures(runs), 0, used))
        return nearness

    @staticmethod
    def reached(runs: Runs, until: float) -> float:
        """The time to which nearly all runs were followed, on their way to `until`."""
        clocks = np.where(runs.going, runs.clock, until)
        return float(np.quantile(clocks, _STRAGGLERS * runs.going.mean(), method="lower"))

    def in_user_units(self, states: Array) -> Array:
        """The last axis but one is the variable."""
        centre, radius = (
            np.array([*map(to_float, xs)]) for xs in (self.frame.centre, self.frame.radius)
        )
        with np.errstate(all="ignore"):
            moved: Array = centre[:, None] + radius[:, None] * states
        return moved

    def described(self, strategy: int) -> str | None:
        """How a strategy chooses the disturbances, if there are any."""
        adversary, system = self.adversary, self.problem.system
        if not self.equations.disturbances:
            return None
        if strategy < adversary.random:
            names = (name for name, _ in system.disturbances)
            held = zip(names, map(to_float, self.held(strategy)), strict=True)
            return f"held at {values_text(dict(held))}"
        away = "away from the goal" if self.problem.goal else "away from the starts"
        return ("drawn at random", "aimed at the nearest failure", f"aimed {away}")[
            strategy - adversary.random
        ]

    def held(self, corner: int) -> Point:
        """The value of each disturbance of the system, under a strategy that holds a corner."""
        signs = self.adversary.corners[:, corner].tolist()
        upper = dict(zip(self.equations.disturbances, signs, strict=True))
        return tuple(
            reach(side)[upper.get(i, 0) > 0] for i, side in self.problem.system.ranges.items()
        )

    def _search(self, piece: int) -> Array:
        """Starts of a piece in which a few tries find none."""
        tries = max(min(2_000, 200_000 // len(self.frame.centre)), 4)
        return self.initial[piece].sample(np.random.default_rng(0), tries)

    def _settled(self, runs: Runs, before: Array) -> bool:
        now, before = (runs.high - runs.low)[:, runs.going], before[:, runs.going]
        if not self.equations.is_noisy:
            return bool((now - before <= _SETTLED * now).all())
        return bool(((now - before).sum(axis=1) <= _SETTLED_NOISY * now.sum(axis=1)).all())

    def _few_points(self) -> Array:
        """Near some starts, since a start itself may be special."""
        rng = np.random.default_rng(0)
        points = np.hstack([np.zeros((len(self.frame.centre), 1)), self.known_starts])
        points = points[:, np.unique(np.linspace(0, points.shape[1] - 1, 4).astype(int))]
        return rng.normal(points, 1e-3)
