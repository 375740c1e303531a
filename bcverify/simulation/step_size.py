"""How long a step in continuous time may be, for it to be accurate and stable.

With noise the length is settled before the draw, and only a gross error rejects a step: to reject
large draws would bias the runs.
"""

from math import inf

import numpy as np

from bcverify.numeric.floats import Array, Mask
from bcverify.simulation.dynamics import FlowEquations
from bcverify.simulation.integrators import STIFFEST
from bcverify.simulation.rates import Rates
from bcverify.simulation.runs import Runs

_RESOLVED = 0.2
"""A step resolves a motion if it is at most this share of the motion's time."""
_FEWEST, _FEWEST_STIFF = 50, 200
"""Steps in a span of time, and steps when they pass over faster motions."""
_BEND, _TINY = 2e-3, 1e-7
"""A step may differ from the trapezoid rule by this share of its move, plus this share of 1."""
_NOISE_CHANGE = 0.01
"""The square of the share by which the size of the noise may change in a step."""
_GROSS, _NUDGE, _CHATTER = 8, 1e-6, 500


class StepSizeControl:
    """The choice of each run's next step length.

    `finest` is the least share of a step that an ending nearby cuts it to. `calls` counts those of
    the drift that it makes a step.
    """

    def __init__(self, field: FlowEquations, rates: Rates, lengths: Array) -> None:
        self._field, self._rates, self._lengths = field, rates, lengths
        self._forced = bool(field.diffusion or field.disturbances)
        self.finest = 1e-4 if field.diffusion else 1e-6
        self.longest = self.coarse(inf) if self._forced else inf
        self.calls = 0 if field.is_linear else 4

    def memory(self, states: Array) -> dict[str, Array]:
        ones = np.ones(states.shape[1])
        first = _RESOLVED / 10 / self._rates.fastest if self._rates.fastest else inf
        memory = {"wish": first * ones, "taken": 0 * ones, "noise": 0 * ones}
        if not self._field.is_linear:
            direction = np.random.default_rng(0).standard_normal((len(states), 1))
            probe = direction / abs(direction).max() * ones
            memory |= {"probe": probe, "growth": self._rates.stiffest * ones}
        return memory

    def coarse(self, span: float) -> float:
        """A step that resolves all but the motions that only decay."""
        return min(
            span / _FEWEST_STIFF, _RESOLVED / self._rates.lively if self._rates.lively else inf
        )

    def fastest(self, runs: Runs, held: Array) -> Array:
        """The largest eigenvalue's size where each run is, by one more step of power iteration."""
        if self._field.is_linear:
            return np.full(len(runs), 1.05 * self._rates.stiffest + 1e-300)
        x, memory, drift = runs.states, runs.memory, self._field.drift
        size = _NUDGE * (abs(x).max(axis=0) + 1)
        nudge = size * memory["probe"]
        image = drift(x + 2 * nudge, held) - drift(x + nudge, held)  # x may be on a guard's border
        length = abs(image).max(axis=0)
        usable = (length > 0) & (length < inf)
        growth = np.where(usable, length / size, 0)
        rate: Array = 1.2 * np.sqrt(growth * memory["growth"]) + 1e-300
        # The share that stays lets it find a direction that has only now become fast.
        memory["probe"] = np.where(usable, image / length, memory["probe"]) + _NUDGE
        memory["growth"] = growth
        return rate

    def wanted(
        self, runs: Runs, fastest: Array, span: float, stop: Array | float
    ) -> tuple[Array, Array]:
        """The length of the next step, and one so short that it is never rejected."""
        memory, least = runs.memory, 1e-13 * runs.clock
        h = np.minimum(np.minimum(memory["wish"], span / _FEWEST), STIFFEST / fastest)
        if self._forced:
            h = np.minimum(h, np.maximum(_RESOLVED / fastest, self.coarse(span)))
        if self._field.leaps:  # a path that slides along a guard's border would shrink it for ever
            memory["taken"] += 1
            patience = np.minimum(memory["taken"] / _CHATTER, 1) ** 4
            least = np.maximum(least, patience * self.coarse(span) / 10)
        memory["wish"] = h = np.maximum(h, least)
        if self._field.diffusion:
            h = np.minimum(
                h, np.maximum(_NOISE_CHANGE / (memory["noise"] + 1e-300), self.finest * h)
            )
            if len(runs.low):  # a fast motion regains its spread in a few short steps before a stop
                h = np.minimum(h, 0.7 * np.maximum(1 / fastest, stop - runs.clock))
        return h, least

    def judge(
        self,
        runs: Runs,
        h: Array,
        least: Array,
        move: Array,
        slopes: tuple[Array, Array],
        kick: Array | None,
    ) -> Mask:
        """Which steps stand. `kick` is the variance that noise gave each variable."""
        first, last = slopes
        allowed = _BEND * np.maximum(abs(move), h * abs(first)) + _TINY * (1 + abs(runs.states))
        if kick is not None:
            allowed += 2 * self._lengths * np.sqrt((kick / self._lengths**2).max(axis=0))
        error = np.fmin((abs(move - h / 2 * (first + last)) / allowed).max(axis=0), 1e6)
        factor = np.minimum(0.8 / np.sqrt(error + 1e-9), 3).clip(min=0.1)
        wish = runs.memory["wish"]
        runs.memory["wish"] = np.where(factor < 1, h * factor, np.maximum(wish, h * factor))
        good: Mask = (error <= (1 if kick is None else _GROSS)) | (h <= least) | (h < 1e-200)
        return good

    def note_noise(self, runs: Runs, held: Array, move: Array) -> None:
        """Learn from a move how fast the size of the noise changes with the state."""
        before, after = (
            self._field.diffusion.entries(runs.states + k * move, held) for k in (0, 1)
        )
        change = abs(after - before) / self._lengths[self._field.diffusion.rows]
        rate = (change.max(axis=0) / (abs(move) / self._lengths).max(axis=0)) ** 2
        runs.memory["noise"] = np.fmax(np.where(rate < inf, rate, 0), 0.7 * runs.memory["noise"])

    def at_rest(self, runs: Runs, slope: Array, time: Array) -> Mask:
        """Which runs would not move in this much time."""
        still = abs(slope) * time <= _TINY * (1 + abs(runs.states))
        return np.asarray(still.all(axis=0) & (not self._forced))
