"""How runs move in continuous time. Each has a clock and a length of step of its own.

A step solves an ordinary differential equation: the drift, plus the step's noise spread evenly over
it. The noise's coefficients are fixed before it is drawn, which is Itô's reading. A step ends at
the next jump, and is short enough to be accurate, stable, and clear of the endings.
"""

from math import ceil, inf

import numpy as np

from bcverify.model.polynomial import Frame
from bcverify.model.system import System
from bcverify.numeric.floats import Array
from bcverify.simulation.adversary import Adversary
from bcverify.simulation.crossings import Crossings
from bcverify.simulation.dynamics import FlowEquations, cost_of
from bcverify.simulation.endings import Endings
from bcverify.simulation.integrators import STIFFEST, integrate
from bcverify.simulation.rates import rates_at
from bcverify.simulation.runs import Cost, Runs
from bcverify.simulation.step_size import StepSizeControl

_ALONE = 32
"""With more processes, several jumps are taken at once, so that the cost stays linear in them."""


class Jumps:
    """The Poisson processes of a system. `gap` is the mean time between stops for jumps."""

    def __init__(self, field: FlowEquations) -> None:
        self._coupling, self._total = field.jumps, float(field.rates.sum())
        self._shares = field.rates / (self._total or 1)
        self._batch = ceil(self._total / field.rates.max() / _ALONE) if self._total else 0
        self.gap = self._batch / self._total if self._total else inf

    def memory(self, count: int) -> dict[str, Array]:
        return {"jump": np.full(count, -1.0)} if self._batch else {}

    def due(self, rng: np.random.Generator, runs: Runs, stop: Array | float) -> Array | float:
        """The time of each run's next jump, or `stop` if that is sooner."""
        if not self._batch:
            return stop
        times = runs.memory["jump"]
        if (over := times <= runs.clock).any():
            waits = runs.draw(lambda count: rng.standard_gamma(self._batch, count)) / self._total
            np.copyto(times, runs.clock + waits, where=over)
        return np.minimum(times, stop)

    def apply(self, rng: np.random.Generator, runs: Runs, held: Array) -> bool:
        """Make the jumps that are due, and say whether there were any."""
        if not self._batch:
            return False
        which = np.flatnonzero((runs.memory["jump"] <= runs.clock) & runs.going)
        if which.size:
            counts = rng.multinomial(self._batch, self._shares, which.size).T.astype(float)
            sizes = self._coupling.entries(runs.states[:, which], held[:, which])
            runs.states[:, which] += self._coupling.times(sizes, counts)
        return bool(which.size)


class Flows:
    """The motion of runs in continuous time. `cost`, `longest` and `first` are as in `Steps`."""

    def __init__(self, system: System, frame: Frame, endings: Endings, points: Array) -> None:
        self.equations = field = FlowEquations(system, frame)
        self._endings, self.adversary = endings, Adversary(len(field.disturbances), endings)
        self._crossings = Crossings(endings, field.diffusion, field.size)
        self.rates = rates_at(field, points, self._crossings.lengths)
        self._control = StepSizeControl(field, self.rates, self._crossings.lengths)
        self._jumps = Jumps(field)
        self.longest = min(self._control.longest, self._jumps.gap)
        self.first = 2 / (self.rates.lively or self.rates.slowest or 1)
        self._call = cost_of(field.drift) + Cost(4, 5 * field.size)
        self._rest = self._crossings.cost + Cost(70, 30 * field.size + 60)
        self._rest += cost_of(field.diffusion.entries) * 4 + self._call * self._control.calls
        self._rest += (self._call + endings.cost) * self.adversary.previews
        self.cost = self._rest + self._call * 4

    def memory(self, states: Array) -> dict[str, Array]:
        count = states.shape[1]
        held = {
            "held": np.zeros((len(self.equations.disturbances), count)),
            "turn": np.zeros(count),
        }
        return held | self._control.memory(states) | self._jumps.memory(count)

    def step(self, rng: np.random.Generator, runs: Runs, stop: Array | float, span: float) -> Cost:
        """Move each run on, by no further than `stop`, on its way through `span`."""
        field, endings, crossings = self.equations, self._endings, self._crossings
        x, held = runs.states, self._disturbances(rng, runs, span)
        slope, first = field.drift(x, held), endings.margins(x)
        entries = field.diffusion.entries(x, held) if field.diffusion else None
        rates, variances = crossings.motion(x, slope, entries)
        fastest = self._control.fastest(runs, held)
        h, least = self._control.wanted(runs, fastest, span, stop)
        clear = crossings.wait(
            first, rates, variances, None if entries is None else np.minimum(h, 0.2 / fastest) / 2
        )
        h = np.fmin(h, np.maximum(clear, self._control.finest * h))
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
        good = self._control.judge(runs, h, least, move, (slope + push, end), kick)
        if entries is not None and not field.diffusion.entries.is_constant:
            self._control.note_noise(runs, held, move)
        if not good.all():
            move, h = np.where(good, move, 0), h * good
            noise = None if noise is None else noise * good
        if entries is None and stiffness >= STIFFEST / 2:
            h = np.where(good & self._control.at_rest(runs, end, left), left, h)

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
            x, drift, lasts = runs.states, self.equations.drift, self._control.coarse(span)
            ahead = min(lasts, 1 / self.rates.stiffest if self.rates.stiffest else inf) / 10
            np.copyto(
                held, self.adversary.choose(rng, runs, lambda d: x + ahead * drift(x, d)), where=due
            )
            turn[due] = runs.clock[due] + lasts / 2
        return held
