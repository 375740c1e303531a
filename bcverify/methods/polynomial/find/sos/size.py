"""The time and memory that a candidate's program will take, estimated before it is built.

The seconds are a nominal unit, about those of one slow core. They order candidates and spend the
search's budget, and no clock is read, so a search is the same on every machine.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import comb, inf

import numpy as np

from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Exponent, coefficients
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece, cover_difference
from bcverify.model.traits import Trait
from bcverify.solvers.tuning import MAX_ROOT_ENTRIES
from ...check.certificate import Cover
from ...check.families.scheme import Role, Scheme
from ...check.modes import Mode, modes_of
from ...check.obligations import alive_pieces
from ..template import Fineness, Template
from .cases import case_tree
from .gram import FULL_BASIS_SIZE, as_array, lattice, weightings

_COUNTED = 3_000
"""Past this size a Gram basis is out of reach, and counting stops."""

_Supports = tuple[tuple[Exponent, ...], ...]


@dataclass(frozen=True)
class Size:
    """What a program is estimated to take."""

    seconds: float
    memory: float
    largest_block: int


@dataclass(frozen=True)
class _Kind:
    """What the cost of a condition depends on, beside the degree.

    `supports` has the exponents of each equation. If the dynamics `flow`, they multiply a gradient.
    """

    variables: int
    multipliers: int
    supports: _Supports = ()
    flow: bool = False


class Estimator:
    """The model of a program's size. It raises `LimitError` for too many pieces or modes."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._n = problem, len(problem.system.variables)
        self._steps, self._alive = cache(self._step_kinds), cache(self._alive_pieces)

    def size(self, scheme: Scheme, candidate: Template) -> Size:
        problem, kinds = self._problem, Counter[tuple[_Kind, int]]()
        alive, degree = self._alive(candidate.skips_unsafe), candidate.degree
        if alive is None:
            return Size(inf, 0, 0)
        uses = Counter((c.role is Role.INITIAL, c.steps) for c in scheme.conditions)
        last = Piece(candidate.regions[-1]) if candidate.regions else None
        if last:
            alive = [piece for piece in alive if not (piece & last).box_is_empty] or alive[:1]
        for (starts, steps), count in uses.items():
            pieces = len(problem.initial if starts else alive)
            extra = 0 if starts else max((len(p.where) for p in alive), default=0)
            for kind in (
                self._steps(candidate.fineness) if steps else [self._plain(problem.initial[0])]
            ):
                own = _Kind(kind.variables, kind.multipliers + extra, kind.supports, kind.flow)
                kinds[own, steps] += count * pieces
        signs = self._signs + [self._plain(problem.state)] * sum(
            (side.low is not None) + (side.high is not None) for side in (last.box if last else ())
        )
        for kind, count in Counter(signs).items():
            kinds[kind, 0] += count * len(scheme.functions)
        return _size(kinds, degree, min(comb(self._n + degree, degree), 10**9))

    def _alive_pieces(self, skips_unsafe: bool) -> list[Piece] | None:
        try:
            return alive_pieces(self._problem, Cover(skips_unsafe))
        except LimitError:
            return None

    def _plain(self, piece: Piece) -> _Kind:
        return _Kind(
            len(piece.box), sum(side != Interval() for side in piece.box) + len(piece.where)
        )

    @cached_property
    def _signs(self) -> list[_Kind]:
        problem = self._problem
        leaps = not problem.system.continuous or Trait.JUMPS in problem.traits
        everywhere = _Kind(self._n, 0 if leaps else self._n)
        exits = [_Kind(self._n, 1 if leaps else self._n - 1)] * len(problem.failing_faces)
        places = 1 if leaps else len(cover_difference(problem.state, problem.goal))
        return [*[everywhere] * places, *map(self._plain, problem.unsafe), *exits]

    def _step_kinds(self, fineness: Fineness) -> list[_Kind]:
        system, state = self._problem.system, self._problem.state
        if system.is_polynomial:
            modes = [Mode(state, system.operator)]
        else:
            modes = modes_of(system, state, case_tree(system, state, fineness))
        kinds = []
        for mode in modes:
            size = mode.operator.size
            equations = zip(*(f for _, f in mode.operator.branches), strict=True)
            supports = tuple(
                tuple(sorted({(0,) * size, *(a[:size] for f in own for a in coefficients(f))}))
                for own in equations
            )
            multipliers = self._plain(mode.region).multipliers - len(state.where)
            kinds.append(_Kind(size, multipliers, supports, system.continuous))
        return kinds


def _size(kinds: Counter[tuple[_Kind, int]], degree: int, unknowns: int) -> Size:
    seconds, memory, scratch = 0.03, 0.0, 0.0
    largest = 0
    for (kind, steps), count in kinds.items():
        block, rows = _block(kind.variables, kind.supports, kind.flow, degree, steps)
        width = unknowns * (2 if steps else 1)
        sides = block * (1 + 0.6 * kind.multipliers)
        squares = block**2 * (1 + 0.36 * kind.multipliers)
        # The constants are a fit to the shipped specs, good to a factor of about two.
        # Higher degrees reach lower risks, which take more iterations and more accurate ones.
        uses_qr = rows * squares / 2 <= MAX_ROOT_ENTRIES
        dense = 8e-11 * squares if uses_qr else 4e-10 * (3 * sides + rows + 2 * width)
        each = 4.5e-3 * (1 + kind.multipliers) + degree * rows * (2.3e-6 * width + dense * rows)
        seconds += 4.5e-3 * rows + count * each
        entries = 2 * rows**2 + rows * (5 * width + 3 * sides + (squares / 2 if uses_qr else 0))
        memory += 8 * count * (entries + 25 * squares)
        scratch = max(scratch, 8 * (8 * rows**2 + 2 * width**2))
        largest = max(largest, block)
    return Size(seconds, memory + scratch + 1.5e8, largest)


@lru_cache(maxsize=4096)
def _block(n: int, supports: _Supports, flow: bool, degree: int, steps: int) -> tuple[int, float]:
    """The size of σ_0's basis for P^steps B, or for L B, and about the number of rows."""
    weights = weightings(n)
    reach, states = weights, len(supports) or n
    for _ in range(steps):  # the weighted degree of each coordinate of the next state
        reach = np.stack([(reach @ as_array(f, n).T).max(axis=1) for f in supports], axis=1)
        reach = reach.clip(max=10**6)
    own = degree * weights[:, :states].max(axis=1)
    top = own + (reach - weights[:, :states]).max(axis=1) if flow else degree * reach.max(axis=1)
    caps = (np.maximum(own, top) + 1) // 2
    half = int(caps[-1])
    full = comb(n + half, half)
    size = full if full <= FULL_BASIS_SIZE else len(lattice(weights, caps, _COUNTED))
    size = min(full, 10**9) if size > _COUNTED else size
    return size, size * (comb(n + 2 * half, n) / full)
