"""The block method: an infeasible primal-dual interior-point method that seeks a usable point.

It uses Nesterov-Todd scaling and Mehrotra's corrector. Any iterate whose residuals fit within its
margins can be rounded to a proof, so the best such iterates are kept and optimality comes second.

The dual equation S = ρ I - Aᵀ y holds throughout, with ρ = 1 at the start: the dual infeasibility
of the plain program is the regulariser ρ Σ trace(X), and it falls with μ. Rounding errors grow with
X and margins must cover them, so ρ stops falling where it costs as much as the margins do.
"""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from bcverify.solvers.newton import Direction, Newton, PerCone
from bcverify.solvers.program import (
    Array,
    Iterate,
    Pattern,
    Program,
    Settings,
    Solution,
    Termination,
)
from bcverify.solvers.stack import Stack, shape_of
from bcverify.solvers.threads import Spread, side_by_side
from bcverify.solvers.tuning import Tuning


@dataclass(frozen=True)
class _Reading:
    """Where an iterate stands. The optimum is within about `doubt` of its objective."""

    objective: float
    usable: bool
    gap: float
    price: float
    least_rho: float
    doubt: float
    dual_bound: float
    dual_residual: Array


def solve(program: Program, settings: Settings, tuning: Tuning | None = None) -> Solution:
    tuning = tuning or Tuning()
    stacks = _stacks(program, settings, tuning)
    if settings.threads == 1 or not _is_large(stacks, tuning):
        return _Method(program, settings, tuning, stacks, (map, map)).run()
    # Stacks are few and unequal, so the parts of the last one go to the cores that have finished.
    with side_by_side(settings.threads) as outer, ThreadPoolExecutor(settings.threads) as inner:
        return _Method(program, settings, tuning, stacks, (outer, inner.map)).run()


def _stacks(program: Program, settings: Settings, tuning: Tuning) -> list[Stack]:
    """Dearest first, so that threads finish together."""
    shapes: dict[tuple[int, ...], dict[Pattern, list[int]]] = {}
    for g, constraint in sorted(enumerate(program.constraints), key=lambda c: c[1].free.shape[1]):
        pattern = constraint.pattern
        shapes.setdefault(shape_of(pattern), {}).setdefault(pattern, []).append(g)
    columns, stacks = program.columns(), []
    for (rows, *_), patterns in shapes.items():
        own = [g for members in patterns.values() for g in members]
        size = max(1, tuning.stack_entries // rows**2)
        for start in range(0, len(own), size):
            stacks.append(
                Stack(program, columns, own[start : start + size], settings.margin, tuning)
            )
    return sorted(stacks, key=lambda stack: -len(stack.members) * stack.rows**3)


def _is_large(stacks: Sequence[Stack], tuning: Tuning) -> bool:
    return max(stack.rows for stack in stacks) ** 2 > tuning.stack_entries


def _recentred(mu: float, aim: Sequence[float], stack: Stack, *own: Sequence[Array]) -> list[Array]:
    return stack.recentred(mu, aim, *own)


class _Method:
    def __init__(
        self,
        program: Program,
        settings: Settings,
        tuning: Tuning,
        stacks: list[Stack],
        spreads: Sequence[Spread],
    ) -> None:
        self._settings, self._tuning, self._stacks = settings, tuning, stacks
        self._newton = Newton(program, stacks, spreads, tuning)
        self._grams = [cone for stack in stacks for cone in stack.grams]
        self._degree = sum(cone.spectrum.size for cone in self._grams)
        self._cost, self._constraints = program.cost, len(program.constraints)
        self._z, self._rho = np.zeros_like(self._cost), 1.0
        self._kept: deque[Iterate] = deque(maxlen=tuning.kept)
        self._idle = self._short_steps = 0
        self._mark = 1.0  # an objective below this is progress
        self._is_large = _is_large(stacks, tuning)
        self._infeasible = 1.0  # the share of the first residual that is left
        if self._is_large:
            self._newton.each(Stack.start_with_masses)

    def run(self) -> Solution:
        readings: list[_Reading] = []
        rose = 0
        for _ in range(self._tuning.iterations):
            readings.append(reading := self._read())
            self._keep(reading)
            before = readings[-2:][0].objective
            if not self._kept and 0 < self._tuning.rise * before < reading.objective < 1:
                self._short_steps, rose = 0, len(readings) - 1
            surest = min(range(len(readings)), key=lambda i: readings[i].doubt)
            if status := self._verdict(reading, len(readings) - 1 - max(surest, rose)):
                break
            try:
                self._newton.factor()
                predictor, sigma = self._predict(reading)
                self._advance(*self._correct(reading, predictor, sigma))
            except np.linalg.LinAlgError:
                break
        claim = readings[surest].objective
        return Solution(status or Termination.STALLED, claim, list(self._kept), len(readings) - 1)

    def _read(self) -> _Reading:
        usable = all(self._newton.each(lambda stack: stack.measure(self._z)))
        gap = sum(float(np.vdot(cone.spectrum, cone.spectrum)) for cone in self._grams)
        trace = sum(float(np.vdot(cone.factor, cone.factor)) for cone in self._grams)
        price = sum(stack.price for stack in self._stacks)
        least_rho = max(self._settings.regularisation, price / trace)
        doubt = 2 * gap + max(self._rho - least_rho, 0) * trace
        objective, dual = float(self._cost @ self._z), self._newton.dual_residual()
        unsettled = 2 * (gap + price) + self._tuning.growth * self._rho * trace
        bound = objective - unsettled - abs(float(dual @ self._z))
        return _Reading(objective, usable, gap, price, least_rho, doubt, bound, dual)

    def _keep(self, reading: _Reading) -> None:
        best = self._kept[0].objective if self._kept else 1.0
        self._idle += bool(self._kept)
        if not self._kept or reading.objective < self._mark:
            self._mark = reading.objective - self._tuning.progress * min(best, 1 - best)
            self._idle = 0
        if reading.usable and reading.objective < best:
            found = {
                g: (factors, float(margin))
                for stack in self._stacks
                for g, factors, margin in zip(
                    stack.members, stack.factors(), stack.margins, strict=True
                )
            }
            factors, margins = zip(*(found[g] for g in range(self._constraints)), strict=True)
            self._kept.appendleft(Iterate(reading.objective, self._z, list(factors), list(margins)))

    def _verdict(self, reading: _Reading, since_surest: int) -> Termination | None:
        tuning, risk = self._tuning, reading.objective
        share = tuning.progress if self._idle >= tuning.final_patience else tuning.relative_gap
        close = min(share * min(risk, 1 - risk), tuning.visible_gap)
        close = max(close, tuning.absolute_gap, tuning.price_gap * reading.price)
        if reading.usable and (reading.doubt < close or risk < self._settings.good_enough):
            return Termination.CONVERGED
        if reading.dual_bound > self._settings.cutoff and reading.gap < tuning.defect:
            return Termination.USELESS
        doubt = reading.doubt + abs(float(reading.dual_residual @ self._z))
        if risk - doubt > 1 - tuning.useless_gap and doubt < tuning.defect:
            return Termination.USELESS
        lost = not reading.gap > tuning.absolute_gap * tuning.defect**2
        lost |= not self._kept and since_surest >= tuning.blind_patience
        if lost or self._idle >= tuning.patience or self._short_steps >= tuning.short_steps:
            return Termination.STALLED
        return None

    def _predict(self, reading: _Reading) -> tuple[Direction, float]:
        """The direction towards μ = 0, and the share σ of μ that its success suggests aiming at."""
        sums = [[-cone.point for cone in stack.cones] for stack in self._stacks]
        direction = self._newton.rough(sums, self._rho - reading.least_rho, reading.dual_residual)
        ranges = self._newton.each(
            lambda b, own: [c.relative_range(p) for c, p in zip(b.cones, own, strict=True)],
            direction.primal,
        )
        # The two relative directions add up to -I, so one spectrum gives both step lengths.
        primal = 1 / max(1.0, *(-least for own in ranges for least, _ in own))
        dual = 1 / max(1.0, *(1 + most for own in ranges for _, most in own))
        gap = sum(
            float(np.vdot(cone.point + primal * p, (1 - dual) * cone.point - dual * p))
            for stack, own in zip(self._stacks, direction.primal, strict=True)
            for cone, p in zip(stack.grams, own, strict=False)
        )
        sigma = max(gap / reading.gap, 0.0) ** max(1.0, 3 * min(primal, dual) ** 2)
        if self._is_large and not self._infeasible:
            sigma *= self._tuning.boldness
        wasted = self._tuning.defect * self._tuning.price_gap * reading.price / reading.gap
        # Residuals and margins can fall at one rate to the end. Only a full step parts them.
        settled = reading.doubt < self._tuning.relative_gap * reading.objective
        stuck = settled and not self._kept and self._infeasible > self._tuning.absolute_gap
        return direction, min(max(sigma, wasted, self._tuning.recentring if stuck else 0.0), 1.0)

    def _correct(
        self, reading: _Reading, predictor: Direction, sigma: float
    ) -> tuple[Direction, float]:
        """The direction to take, and by how much it lowers ρ."""
        mu = sigma * reading.gap / self._degree
        sums = self._newton.each(
            lambda stack, p, d: stack.centring(mu, p, d), predictor.primal, predictor.dual()
        )
        drop = self._rho - max(reading.least_rho, sigma * self._rho)
        solve = partial(self._newton.rough, drop=drop, dual=reading.dual_residual)
        direction = self._lengthened(solve(sums), mu, solve) if self._is_large else solve(sums)
        self._newton.refine(direction, sigma, fine=self._is_large)
        bearable = self._tuning.dual_error * reading.gap
        self._newton.watch_dual(direction, reading.dual_residual, self._z, bearable)
        return direction, drop

    def _lengthened(
        self, direction: Direction, mu: float, solve: Callable[[PerCone], Direction]
    ) -> Direction:
        """Gondzio's correctors, which use the factorisation again to allow a longer step."""
        tuning = self._tuning
        lengths = self._lengths(direction)
        for _ in range(tuning.correctors):
            if min(lengths) >= tuning.long_step:
                break
            aim = [min(1.0, length / tuning.step + tuning.ambition) for length in lengths]
            work = partial(_recentred, mu, aim)
            trial = solve(self._newton.each(work, direction.sums, direction.primal))
            longer = self._lengths(trial)
            if sum(longer) < sum(lengths) + tuning.least_lengthening:
                break
            direction, lengths = trial, longer
        return direction

    def _lengths(self, direction: Direction) -> tuple[float, float]:
        return self._length(direction.primal), self._length(direction.dual())

    def _length(self, side: PerCone) -> float:
        """Up to 1, and well short of the boundary."""
        least = -self._tuning.step
        if self._is_large:
            work = partial(Stack.least_below, known=least)
            return -self._tuning.step / min(self._newton.each(work, side))
        for stack, own in zip(self._stacks, side, strict=True):
            least = stack.least_below(own, least)
        return -self._tuning.step / least

    def _advance(self, direction: Direction, drop: float) -> None:
        primal_length, dual_length = lengths = self._lengths(direction)
        steps = direction.y, direction.primal, direction.dual()
        self._newton.each(lambda stack, *own: stack.move(lengths, *own), *steps)
        self._z = self._z + primal_length * direction.z
        self._rho -= dual_length * drop
        self._infeasible *= 1 - primal_length
        self._short_steps = self._short_steps + 1 if min(lengths) < self._tuning.short_step else 0
