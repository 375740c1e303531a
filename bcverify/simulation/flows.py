"""How runs move in continuous time. Each has a clock and a length of step of its own.

A step solves an ordinary differential equation: the drift, plus the step's noise spread evenly over
it. The noise's coefficients are fixed before it is drawn, which is Itô's reading. A step ends at
the next jump, and is short enough to be accurate, stable, and clear of the endings.
"""

from math import inf

import numpy as np

from bcverify.model.polynomial import Frame
from bcverify.model.system import System
from bcverify.numeric.floats import Array
from bcverify.simulation.adversary import Adversary
from bcverify.simulation.crossings import Crossings
from bcverify.simulation.dynamics import Field, cost_of
from bcverify.simulation.endings import Endings
from bcverify.simulation.integrators import STIFFEST, integrate
from bcverify.simulation.jumps import Jumps
from bcverify.simulation.pace import Pace
from bcverify.simulation.rates import rates_at
from bcverify.simulation.runs import Cost, Runs


class Flows:
    """`cost` is about that of one step, `longest` the most time that one covers, and `first` a time
    in which runs show how they move."""

    def __init__(self, system: System, frame: Frame, endings: Endings, points: Array) -> None:
        self.equations = field = Field(system, frame)
        self._endings, self.adversary = endings, Adversary(len(field.disturbances), endings)
        self._crossings = Crossings(endings, field.diffusion, field.size)
        self.rates = rates_at(field, points, self._crossings.lengths)
        self._pace, self._jumps = Pace(field, self.rates, self._crossings.lengths), Jumps(field)
        self.longest = min(self._pace.longest, self._jumps.gap)
        self.first = 2 / (self.rates.lively or self.rates.slowest or 1)
        self._call = cost_of(field.drift) + Cost(4, 5 * field.size)
        self._rest = self._crossings.cost + Cost(70, 30 * field.size + 60)
        self._rest += cost_of(field.diffusion.entries) * 4 + self._call * self._pace.calls
        self._rest += (self._call + endings.cost) * self.adversary.previews
        self.cost = self._rest + self._call * 4

    def memory(self, states: Array) -> dict[str, Array]:
        count = states.shape[1]
        held = {
            "held": np.zeros((len(self.equations.disturbances), count)),
            "turn": np.zeros(count),
        }
        return held | self._pace.memory(states) | self._jumps.memory(count)

    def step(self, rng: np.random.Generator, runs: Runs, stop: Array | float, span: float) -> Cost:
        """Move each run on, by no further than `stop`, on its way through `span`."""
        field, endings, crossings = self.equations, self._endings, self._crossings
        x, held = runs.states, self._disturbances(rng, runs, span)
        slope, first = field.drift(x, held), endings.margins(x)
        entries = field.diffusion.entries(x, held) if field.diffusion else None
        rates, variances = crossings.motion(x, slope, entries)
        fastest = self._pace.fastest(runs, held)
        h, least = self._pace.wanted(runs, fastest, span, stop)
        clear = crossings.wait(
            first, rates, variances, None if entries is None else np.minimum(h, 0.2 / fastest) / 2
        )
        h = np.fmin(h, np.maximum(clear, self._pace.finest * h))
        due = self._jumps.due(rng, runs, stop)
        h = np.minimum(np.maximum(h, 1e-13 * runs.clock), left := due - runs.clock)

        push: Array | float = 0.0
        noise = kick = None
        if entries is not None:
            if not field.diffusion.entries.is_constant:  # where the drift alone is at half time
                entries = field.diffusion.entries(x + np.minimum(h / 2, 1 / fastest) * slope, held)
            rows = len(field.diffusion.processes)
            normal = runs.draw(lambda count: rng.standard_normal((rows, count)))
            push = field.diffusion.times(entries, normal / np.sqrt(h))
            noise = variances * (2 * h * runs.draw(rng.standard_exponential))
            kick = (field.diffusion.by_row @ entries**2) * h
        stiffness = float(np.fmax.reduce(h * fastest, initial=0))
        move, end, calls = integrate(
            lambda y: field.drift(y, held) + push, x, slope + push, h, stiffness
        )
        good = self._pace.judge(runs, h, least, move, (slope + push, end), kick)
        if entries is not None and not field.diffusion.entries.is_constant:
            self._pace.note_noise(runs, held, move)
        if not good.all():
            move, h = np.where(good, move, 0), h * good
            noise = None if noise is None else noise * good
        if entries is None and stiffness >= STIFFEST / 2:
            h = np.where(good & self._pace.at_rest(runs, end, left), left, h)

        runs.states = x + move
        last = endings.margins(runs.states)
        which, pieces, shares = crossings.met(first, last, noise)
        runs.clock = np.where(h >= left, due, runs.clock + h)
        if which.size:
            runs.states[:, which] = crossings.onto(x[:, which] + shares * move[:, which], pieces)
            runs.clock[which] -= (1 - shares) * h[which]
            last[:, which] = endings.margins(runs.states[:, which])
            endings.end(runs, which, pieces)
        if self._jumps.apply(rng, runs, held) or not np.isfinite(runs.states).all():
            endings.judge(runs)
        endings.note_nearness(runs, endings.fold(last, np.minimum))
        return self._rest + self._call * (calls + 1)

    def _disturbances(self, rng: np.random.Generator, runs: Runs, span: float) -> Array:
        """Each choice is held for a while, since every change excites the fastest motions anew."""
        held, turn = runs.memory["held"], runs.memory["turn"]
        if len(held) and (due := runs.clock >= turn).any():
            x, drift, lasts = runs.states, self.equations.drift, self._pace.coarse(span)
            ahead = min(lasts, 1 / self.rates.stiffest if self.rates.stiffest else inf) / 10
            np.copyto(
                held, self.adversary.choose(rng, runs, lambda d: x + ahead * drift(x, d)), where=due
            )
            turn[due] = runs.clock[due] + lasts / 2
        return held
