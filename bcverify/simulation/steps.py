"""How runs move in discrete time."""

import numpy as np

from bcverify.model.polynomial import Frame
from bcverify.model.system import System
from bcverify.numeric.floats import Array
from bcverify.numeric.pieces import Rounding
from bcverify.simulation.adversary import Adversary
from bcverify.simulation.dynamics import MapEquations, cost_of
from bcverify.simulation.endings import Endings
from bcverify.simulation.runs import Cost, Runs

_DRAW = 15
"""The cost of a random number, in other numbers."""


class Steps:
    """The motion of runs in discrete time.

    `cost` is that of one step, `longest` the most time that one covers, and `first` a time in which
    runs show how they move.
    """

    longest, first = 1.0, 32.0

    def __init__(self, system: System, frame: Frame, endings: Endings) -> None:
        self.equations = own = MapEquations(system, frame)
        self._endings, self.adversary = endings, Adversary(len(own.disturbances), endings)
        self._rounding = Rounding(frame, system.counters)
        self.cost = (cost_of(own.next) + endings.cost) * (1 + self.adversary.previews)
        self.cost += Cost(6 + 2 * own.draws.operations, _DRAW * len(own.draws.means))

    def memory(self, states: Array) -> dict[str, Array]:
        return {}

    def step(self, rng: np.random.Generator, runs: Runs, stop: Array | float, span: float) -> Cost:
        """Move each run on, by no further than `stop`, on its way through `span`."""
        step, draws = self.equations.next, self.equations.draws
        held = self.adversary.choose(rng, runs, lambda d: step(runs.states, d, draws.means))
        drawn = runs.draw(lambda count: draws(rng, count))
        runs.states = self._rounding(step(runs.states, held, drawn))
        runs.clock += 1
        self._endings.judge(runs)
        return self.cost
