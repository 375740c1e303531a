"""Whether a continuous path met an ending between two steps, and how long a step may safely be.

Over a step, each margin is taken as a Brownian bridge, whose maximum has a known law. That is exact
for a flat face and constant coefficients, and steps shorten near an ending so that it nearly holds.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from bcverify.model.formula import gradient
from bcverify.numeric.floats import Array, Index
from bcverify.numeric.formulas import FloatFormulas, adder
from bcverify.simulation.dynamics import Coupling, cost_of
from bcverify.simulation.endings import Endings
from bcverify.simulation.runs import Cost

_DEVIATIONS = 4
"""A step's noise stays this many standard deviations short of an ending."""
_SAME = 1e-6
"""Faces nearer than this are one."""
_OVERSHOOT = 1.02
"""A step's drift goes just past an ending, since it would never reach it otherwise."""


class Crossings:
    """The test of a step against the endings.

    `lengths` has each variable's way from the centre to the nearest face, and at least 1.
    """

    def __init__(self, endings: Endings, diffusion: Coupling, size: int) -> None:
        self._endings, count = endings, len(endings.constraints)
        slopes = [
            (c, i, g) for c, m in enumerate(endings.constraints) for i, g in gradient(m).items()
        ]
        self._rows, self._axes = (np.array([s[k] for s in slopes], np.intp) for k in (0, 1))
        self._slopes = FloatFormulas([g for _, _, g in slopes], range(size))
        self._by_row, self._by_axis = adder(self._rows, count), adder(self._axes, size)
        self._flat = self._slopes(np.zeros((size, 1))) if self._slopes.is_constant else None

        # A margin's noise from one process is a sum of slopes times entries of the diffusion.
        entries, pairs = defaultdict(list), dict[tuple[int, int], int]()
        for e, (i, k) in enumerate(
            zip(diffusion.rows.tolist(), diffusion.columns.tolist(), strict=True)
        ):
            entries[i].append((e, k))
        products = [
            (s, e, pairs.setdefault((c, k), len(pairs)))
            for s, (c, i, _) in enumerate(slopes)
            for e, k in entries[i]
        ]
        self._left, self._right, sums = np.array(products, np.intp).reshape(-1, 3).T
        self._by_pair, self._pairs = adder(sums, len(pairs)), adder([c for c, _ in pairs], count)

        faces: dict[int, dict[int, float]] = defaultdict(dict)
        for c, i, g in slopes:
            if len(endings.constraints[c]) == 2 and list(g) == [()]:
                faces[i][c] = -endings.constraints[c][()] / g[()]
        self._grain, self.lengths = np.zeros((count, 1)), np.ones((size, 1))
        for i, own in faces.items():
            marks = sorted([0.0, *own.values()])
            self._grain[list(own)] = min(
                (b - a for a, b in pairwise(marks) if b - a > _SAME), default=1
            )
            self.lengths[i] = max(min((abs(x) for x in marks if abs(x) > _SAME), default=1), 1)
        self.cost = endings.cost * 3 + cost_of(self._slopes)
        self.cost += Cost(30, 20 * count + 4 * len(slopes) + 6 * len(products))

    def motion(self, states: Array, drift: Array, diffusion: Array | None) -> tuple[Array, Array]:
        """The rate and the variance of each margin."""
        slopes = self._slopes(states) if self._flat is None else self._flat
        rates = self._by_row @ (slopes * drift[self._axes])
        if diffusion is None:
            return rates, np.zeros((len(rates), 1))
        return rates, self._pairs @ (
            self._by_pair @ (slopes[self._left] * diffusion[self._right])
        ) ** 2

    def wait(self, margins: Array, rates: Array, variances: Array, enough: Array | None) -> Array:
        """How long each run is sure to stay clear of every ending.

        With noise, a step need be no shorter than `enough` at a flat face with no other near it.
        """
        gaps = np.maximum(-margins, 0)
        if enough is None:
            waits = _OVERSHOOT * gaps / (np.maximum(rates, 0) + 1e-300)
        else:
            speed, spread = 2 * abs(rates) + 1e-300, _DEVIATIONS**2 * variances + 1e-300
            waits = np.minimum(gaps / speed, gaps * gaps / spread)
            flat = np.minimum(np.minimum(self._grain / speed, self._grain**2 / spread), enough)
            waits = np.where(gaps > 0, np.maximum(waits, flat), 0)
        least: Array = self._endings.fold(waits, np.maximum).min(axis=0)
        return least

    def met(self, first: Array, last: Array, noise: Array | None) -> tuple[Index, Index, Array]:
        """The runs that met a piece, which piece came first, and at what share of the step.

        `noise` is each margin's variance over the step, times twice an exponential draw.
        """
        travel = abs(last - first) if noise is None else np.sqrt((last - first) ** 2 + noise)
        enter, leave = self._endings.passage(first, last, travel)
        hits = enter <= leave
        which = np.flatnonzero(hits.any(axis=0))
        shares = np.where(hits[:, which], enter[:, which], np.inf)
        return which, shares.argmin(axis=0), shares.min(axis=0)

    def onto(self, states: Array, pieces: Index) -> Array:
        """The states, each moved by a step of Newton's method to the edge of its piece."""
        own = self._endings.owners[:, None] == pieces
        lacks = np.where(own, -self._endings.margins(states), 0).clip(min=0)
        slopes = self._slopes(states)
        shares = np.nan_to_num(lacks / (self._by_row @ slopes**2), posinf=0)
        moved: Array = states + self._by_axis @ (slopes * shares[self._rows])
        return moved
