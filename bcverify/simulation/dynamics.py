"""A system's equations in floating point, with its states in a frame.

Each disturbance is scaled to [-1, 1]. Noise and disturbances that no equation uses are left out.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from bcverify.model.distributions import Distribution, Moments, Poisson
from bcverify.model.formula import Formula, variables_of
from bcverify.model.functions import substitute
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame
from bcverify.model.system import System
from bcverify.numeric.chart import Chart, FloatTerms
from bcverify.numeric.floats import Array, to_float
from bcverify.numeric.formulas import FloatFormulas, adder
from bcverify.numeric.pieces import finite_ends
from bcverify.simulation.draws import Draws, standardised
from bcverify.simulation.runs import Cost

_NOTHING = Formula.of(0)
_FAR = 1_000
"""An infinite end of a disturbance's interval is brought in to this many times its other end."""
_HIGHEST_RATE = 1e300
"""What Poisson rates are lowered to if their sum overflows."""


class Equations:
    """Dynamics in floats.

    `stand_ins` names the noise that is not drawn as stated: that known by its moments is taken as
    normal, and Poisson rates whose sum overflows are lowered.
    """

    def __init__(self, system: System, frame: Frame) -> None:
        used = frozenset[int]().union(*(f.variables for f in system.step))
        self.size = len(system.variables)
        self._draws = {i: draw for i, draw in system.draws.items() if i in used}
        self.disturbances = [i for i in system.ranges if i in used]
        self.is_noisy = bool(self._draws)
        self.stand_ins = [system.names[i] for i, w in self._draws.items() if isinstance(w, Moments)]
        others = len(system.names) - self.size
        centre, radius = [*frame.centre, *[fmpq(0)] * others], [*frame.radius, *[fmpq(1)] * others]
        self._laws = {}
        for i, draw in self._draws.items():
            if isinstance(draw, Distribution):
                centre[i], radius[i], self._laws[i] = standardised(draw)
        for i in self.disturbances:
            low, high = reach(system.ranges[i])
            centre[i], radius[i] = (low + high) / 2, (high - low) / 2
        self._chart = Chart(Frame(tuple(centre), tuple(radius)))

    def _compiled(self, formulas: Sequence[FloatTerms]) -> FloatFormulas:
        inputs = [*range(self.size), *self.disturbances, *self._laws]
        return FloatFormulas(formulas, inputs, self._chart.nodes)


class MapEquations(Equations):
    """Discrete time: `next` takes states, disturbances and draws."""

    def __init__(self, system: System, frame: Frame) -> None:
        super().__init__(system, frame)
        axes = zip(system.step, frame.centre, frame.radius, strict=True)
        self.next = self._compiled([self._chart.terms(f, c, r) for f, c, r in axes])
        self.draws = Draws(list(self._laws.values()))


class Coupling:
    """A sparse matrix that depends on the state: entry e is how `columns[e]` moves `rows[e]`."""

    def __init__(self, places: list[tuple[int, int]], entries: FloatFormulas, size: int) -> None:
        self.rows = np.array([row for row, _ in places], np.intp)
        self.processes, self.columns = np.unique([k for _, k in places], return_inverse=True)
        self.entries, self.by_row = entries, adder(self.rows, size)

    def __bool__(self) -> bool:
        return bool(self.rows.size)

    def times(self, entries: Array, amounts: Array) -> Array:
        """The move of each state, from an amount of each process."""
        moves: Array = self.by_row @ (entries * amounts[self.columns])
        return moves


class FlowEquations(Equations):
    """Continuous time: dx = drift dt + diffusion dW + jumps dN. Each takes states and disturbances.

    `leaps` says whether the equations may be discontinuous.
    """

    def __init__(self, system: System, frame: Frame) -> None:
        super().__init__(system, frame)
        drift: list[FloatTerms] = []
        entries: list[dict[tuple[int, int], FloatTerms]] = [{}, {}]
        for i, (f, unit) in enumerate(zip(system.step, frame.radius, strict=True)):
            rest, coefficients = self._split(f)
            drift.append(self._chart.terms(rest, unit=unit))
            for k, g in coefficients.items():
                entries[isinstance(self._draws[k], Poisson)][i, k] = self._chart.terms(g, unit=unit)
        self.drift, self.leaps = self._compiled(drift), self._chart.leaps
        self.is_linear = all(
            len(m) < 2 and all(k == 1 and u not in self._chart.nodes for u, k in m)
            for f in drift
            for m in f
        )
        self.diffusion, self.jumps = (
            Coupling(list(own), self._compiled(list(own.values())), self.size) for own in entries
        )
        rates = {i: to_float(w.rate) for i, w in self._draws.items() if isinstance(w, Poisson)}
        self.rates = np.array([*rates.values()])
        if np.isinf(sum(rates.values())):
            self.stand_ins += [system.names[i] for i in rates if rates[i] > _HIGHEST_RATE]
            self.rates = self.rates.clip(max=_HIGHEST_RATE)

    def _split(self, f: Formula) -> tuple[Formula, dict[int, Formula]]:
        """The part without processes, and the coefficient of each. They may stand in an `if`."""
        parts = f.collected(lambda atom: not self._draws.keys().isdisjoint(variables_of(atom)))
        rest, found = parts.pop((), _NOTHING), dict[int, Formula]()
        for monomial, c in parts.items():
            own = Formula({monomial: fmpq(1)})
            off = {k: _NOTHING for k in own.variables if k in self._draws}
            if (still := substitute(own, off)).terms:
                rest += c * still
            for k in off:
                moved = substitute(own, off | {k: Formula.of(1)}) - still
                found[k] = found.get(k, _NOTHING) + c * moved
        return rest, found


def reach(interval: Interval) -> tuple[fmpq, fmpq]:
    """The values that are tried for a disturbance in this interval."""
    far = _FAR * max([fmpq(1), *map(abs, finite_ends([interval]))])
    return (
        -far if interval.low is None else interval.low,
        far if interval.high is None else interval.high,
    )


def cost_of(formulas: FloatFormulas) -> Cost:
    return Cost(formulas.operations, formulas.size)
