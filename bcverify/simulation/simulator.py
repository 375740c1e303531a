"""Many runs of a problem at once, in floating point and in coordinates centred on its starts."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from math import inf

import numpy as np
from numpy.typing import NDArray

from bcverify.model.polynomial import compose
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import hull
from bcverify.numeric.floats import Array, FloatPolynomial
from bcverify.numeric.pieces import FloatPiece, frame_at, union_depth
from bcverify.simulation.draws import sampler
from bcverify.spec.errors import InputError


class End(IntEnum):
    GOING = 0  # alive at the last step
    UNSAFE = 1  # reached the unsafe set
    LEFT = 2  # left the state set, and not into the unsafe set
    OVERFLOWED = 3  # outgrew floating point in an unbounded state set


@dataclass(frozen=True)
class Runs:
    """How each run ended, and how near it came to failing (≥ 0 when it failed)."""

    ends: NDArray[np.int8]
    nearness: Array


class Simulator:
    """Raises `InputError` when the dynamics use noise that cannot be sampled."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        pieces = (problem.state, *problem.initial, *problem.unsafe)
        self.frame = frame = frame_at(reduce(hull, (p.box for p in problem.initial)), pieces)
        self.initial = [FloatPiece(piece, frame) for piece in problem.initial]
        self._state = FloatPiece(problem.state, frame)
        self._unsafe = [FloatPiece(piece, frame) for piece in problem.unsafe]
        self._bounded = all(side.ends for side in problem.state.box)

        system, n = problem.system, len(problem.system.variables)
        step = [f.polynomial(range(len(system.names))) for f in system.step]
        gens = step[0].context().gens()
        images = [c + r * u for c, r, u in zip(frame.centre, frame.radius, gens[:n], strict=True)]
        self._samplers = {}
        for i, (name, draw) in enumerate(
            zip(system.noise_names, system.draws.values(), strict=True), n
        ):
            images.append(gens[i])
            if any(f.degrees()[i] > 0 for f in step):
                offset, self._samplers[i] = sampler(name, draw)
                images[i] += offset
        axes = zip(step, frame.centre, frame.radius, strict=True)
        self._step = [FloatPolynomial((compose(f, images) - c) / r) for f, c, r in axes]

    def starts(self, rng: np.random.Generator, count: int) -> list[Array]:
        """For each piece of the initial set, its part of about `count` starts."""
        share = max(count // len(self.initial), 4)
        found = [region.sample(rng, share) for region in self.initial]
        for i, region in enumerate(self.initial):
            if not found[i].size:
                found[i] = region.sample(rng, 2_000)[:, :share]
        if not any(points.size for points in found):
            raise InputError("", "initial set", "found no point in it to start from; is it empty?")
        return found

    def failures(self, runs: Runs) -> NDArray[np.bool_]:
        exits_fail = self.problem.on_exit is OnExit.UNSAFE
        failed: NDArray[np.bool_] = (runs.ends == End.UNSAFE) | (runs.ends == End.LEFT) & exits_fail
        return failed

    def run(self, rng: np.random.Generator, starts: Array, copies: int, steps: int) -> Runs:
        """`copies` runs from each start, a row a start. Every start meets the same noise."""
        runs = self._unstarted(starts.shape[1] * copies)
        with np.errstate(all="ignore"):
            for _ in self._advance(rng, np.repeat(starts, copies, axis=1), copies, steps, runs):
                pass
        return Runs(runs.ends.reshape(-1, copies), runs.nearness.reshape(-1, copies))

    def paths(self, rng: np.random.Generator, starts: Array, steps: int) -> tuple[Array, Runs]:
        """One run from each start: its states by time, variable and run, NaN after its end."""
        runs = self._unstarted(count := starts.shape[1])
        paths = np.full((steps + 1, *starts.shape), np.nan)
        with np.errstate(all="ignore"):
            for time, (alive, states) in enumerate(self._advance(rng, starts, count, steps, runs)):
                paths[time][:, alive] = states
        return paths, runs

    @staticmethod
    def _unstarted(count: int) -> Runs:
        return Runs(np.zeros(count, np.int8), np.full(count, -inf))

    def _advance(
        self, rng: np.random.Generator, states: Array, streams: int, steps: int, runs: Runs
    ) -> Iterator[tuple[NDArray[np.intp], Array]]:
        """Yield the live runs and their states at each time, and record their ends in `runs`.

        Run number i takes its noise from stream i mod `streams`.
        """
        alive = np.arange(states.shape[1])
        nearness, stream = runs.nearness.copy(), alive % streams
        for time in range(steps + 1):
            if time:
                rows = [*states, *[states[0]] * len(self.problem.system.draws)]
                for i, draw in self._samplers.items():
                    shared = streams < len(runs.ends)
                    rows[i] = draw(rng, streams)[stream] if shared else draw(rng, len(alive))
                states = np.array([f(rows) for f in self._step])
            yield alive, states
            danger, inside = union_depth(self._unsafe, states), self._state.depth(states)
            np.fmax(nearness, danger, out=nearness)
            if self.problem.on_exit is OnExit.UNSAFE:
                np.fmax(nearness, -inside, out=nearness)
            going = (inside >= 0) & ~(danger >= 0)
            if not self._bounded:
                going &= np.isfinite(states).all(axis=0)
            if not going.all():
                over = ~going
                left = (inside[over] < 0) | self._bounded
                ends = np.where(left, End.LEFT, End.OVERFLOWED)
                runs.ends[alive[over]] = np.where(danger[over] >= 0, End.UNSAFE, ends)
                runs.nearness[alive[over]] = nearness[over]
                alive, stream, nearness = alive[going], stream[going], nearness[going]
                states = states.compress(going, axis=1)
                if not alive.size:
                    break
        runs.nearness[alive] = nearness
