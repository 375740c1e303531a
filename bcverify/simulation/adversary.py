"""Hostile ways to choose disturbances. None need be the worst, so failures are underestimated.

A strategy is a number: that of a corner to hold, or one of the three that follow the corners.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from bcverify.numeric.floats import Array, Index, Mask
from bcverify.simulation.endings import Endings
from bcverify.simulation.runs import Runs

_MOST_CORNERS, _MOST_GROUPS = 16, 4

Preview = Callable[[Array], Array]
"""From disturbances to the states that runs would soon be in with them."""


class Adversary:
    """The chooser of disturbances.

    `random` draws corners, `greedy` heads for the nearest failure, and `outward` heads away from
    the goal, or else from the starts, which also drives an oscillation.
    """

    def __init__(self, count: int, endings: Endings) -> None:
        self._endings = endings
        if 2**count <= _MOST_CORNERS:
            self.corners = np.array(list(product((-1.0, 1.0), repeat=count))).T
        else:
            self.corners = np.random.default_rng(0).choice((-1.0, 1.0), (count, _MOST_CORNERS))
            self.corners[:, :2] = -1, 1
        self.random, self.greedy, self.outward = (self.corners.shape[1] + i for i in range(3))
        self.strategies = self.outward + 1 if count else 1
        groups = min(count, _MOST_GROUPS)  # so that the cost is linear in the size of the system
        self._probes = [(np.arange(count) % groups == g)[:, None] * 1.0 for g in range(groups)]
        self.previews = 2 * groups + 2 if count else 0

    def mixed(self, count: int) -> Index:
        """Strategies for this many runs. Half of them hold corners."""
        turn, moving = np.divmod(np.arange(count), 2)
        corner = turn % self.corners.shape[1]
        mixed: Index = np.where(moving, self.outward - turn % 3, corner) % self.strategies
        return mixed

    def choose(self, rng: np.random.Generator, runs: Runs, preview: Preview) -> Array:
        """A value in [-1, 1] for each disturbance and run."""
        if self.strategies == 1:
            return np.empty((0, len(runs)))
        chosen = self.corners.take(runs.strategy, axis=1, mode="clip")
        if (random := runs.strategy == self.random).any():
            signs = runs.draw(lambda count: np.sign(rng.random((len(chosen), count)) - 0.5))
            chosen = np.where(random, signs, chosen)
        if (watching := runs.strategy > self.random).any():
            chosen = np.where(watching, self._worst(runs.strategy == self.greedy, preview), chosen)
        return chosen

    def _worst(self, greedy: Mask, preview: Preview) -> Array:
        corner = np.zeros((len(self.corners), len(greedy)))
        for probe in self._probes:
            (up, far_up), (down, far_down) = (self._scores(preview(s * probe)) for s in (1, -1))
            rises = np.where(greedy & (up != down), up > down, far_up >= far_down)
            corner += probe * np.where(rises, 1, -1)
        if self._endings.failing and greedy.any():
            corner *= np.where(greedy, self._aim(preview(corner), preview(-corner)), 1)
        return corner

    def _scores(self, states: Array) -> tuple[Array, Array]:
        """How near failure is, and how far the goal or the starts are."""
        depths = self._endings.depths(states)
        danger, goals = depths[: self._endings.failing], depths[self._endings.goals]
        far = -goals.max(axis=0) if len(goals) else np.square(states).sum(axis=0)
        return danger.max(axis=0, initial=-np.inf), far

    def _aim(self, near: Array, far: Array) -> Array:
        """The multiple of a corner that hits a failing piece which it and its opposite straddle."""
        endings = self._endings
        first, last = endings.margins(near), endings.margins(far)
        enter, leave = endings.passage(first, last, abs(last - first))
        shares = np.where(enter <= leave, np.where(enter > 0, enter + leave, 0) / 2, np.inf)
        share = shares[: endings.failing].min(axis=0)
        return np.where(share < np.inf, 1 - 2 * share, 1)
