"""The jumps of Poisson processes, at their exact times."""

from math import ceil, inf

import numpy as np

from bcverify.numeric.floats import Array
from bcverify.simulation.dynamics import Field
from bcverify.simulation.runs import Runs

_ALONE = 32
"""With more processes, several jumps are taken at once, so that the cost stays linear in them."""


class Jumps:
    """`gap` is the mean time from one stop for jumps to the next."""

    def __init__(self, field: Field) -> None:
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
