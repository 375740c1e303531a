"""How one region is written for a sum of squares: p = σ_0 + Σ σ_i g_i in its own frame."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb, prod

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Exponent, Frame, Point, Polynomial, coefficients, ring
from bcverify.model.sets import Piece
from bcverify.numeric.floats import normalised
from bcverify.numeric.formulas import in_floats
from ...check.certificate import Basis, Term, Witness
from ...check.obligations import Obligation
from .ansatz import in_basis
from .gram import Layout, graded, gram_basis, multiplier_basis, sums, up_to_degree, vanishing_part

_OVERSIZE = 2
"""An interval this many times as wide as the template's frame keeps that frame."""
_MOST_PAIRED = 6
"""Up to this many linear inequalities, their pairwise products are multipliers too."""
_CHEAP_BASIS_SIZE, _MOST_RAISES = 28, 3
"""Up to this size of basis, a region with inequalities gets multipliers of a higher degree."""


@dataclass(frozen=True)
class Square:
    """One σ g, where g is `scale` times the product of the region's constraints in `multiplier`."""

    multiplier: tuple[int, ...]
    scale: fmpq
    gram_basis: tuple[Exponent, ...]


class Domain:
    """The region of a condition. At `zero`, the polynomial and its gradient must vanish."""

    def __init__(self, piece: Piece, template: Frame, zero: Point | None) -> None:
        self.piece, self._vanishes = piece, zero is not None
        self.basis = Basis.MONOMIAL if self._vanishes else Basis.CHEBYSHEV
        centre, radius, fits = [], [], []
        axes = list(zip(template.centre, template.radius, strict=True))
        for i, interval in enumerate(piece.box):
            c, r = axes[i] if i < len(axes) else (fmpq(0), None)  # an auxiliary variable has none
            r = r or (interval.ends[1] - interval.ends[0] if interval.ends else fmpq(1))
            low, high = interval.ends or (c - r, c + r)
            fits.append(interval.ends is not None and high - low <= 2 * _OVERSIZE * r)
            low, high = (low, high) if fits[-1] else (c - r, c + r)
            centre.append(zero[i] if zero else (low + high) / 2)
            radius.append(max(high - centre[-1], centre[-1] - low))
        self.frame = Frame(tuple(centre), tuple(radius))
        self.is_box = all(fits) and not self._vanishes
        self._constraints = [self.frame.to_local(g) for g in piece.constraints()]
        self._where = self._constraints[2 * len(piece.box) :]
        self._layouts: dict[frozenset[Exponent], tuple[Layout, list[Square]]] = {}

    def witness(self, obligation: Obligation, terms: tuple[Term, ...]) -> Witness:
        place = obligation.condition, obligation.piece
        return Witness(*place, self.frame, self.basis, terms, obligation.mode)

    def plain_terms(self, p: Polynomial) -> tuple[Term, ...]:
        """Terms that may show p ≥ 0 with no solver, where it has no room to spare."""
        origin, constraints = ((0,) * len(self.frame.centre),), self.piece.constraints()
        return tuple(
            Term((i,), fmpq(1), origin, 0, ((1,),)) for i, g in enumerate(constraints) if g == p
        )[:1]

    def layout(self, support: frozenset[Exponent], degree: int) -> tuple[Layout, list[Square]]:
        """The squares for polynomials of this support, from a template of this degree."""
        if support not in self._layouts:
            self._layouts[support] = self._lay_out(support, degree)
        return self._layouts[support]

    def _lay_out(self, support: Collection[Exponent], degree: int) -> tuple[Layout, list[Square]]:
        n = len(self.piece.box)
        bounded = [interval.ends is not None for interval in self.piece.box]
        terms = {(0,) * n, *support}
        if self._where:
            bounded = [True] * n if not all(bounded) and self._looks_bounded() else bounded
            terms |= self._room_for_inequalities(terms, bounded, degree)
        full = gram_basis(terms, bounded)
        kept = vanishing_part(full, support) if self._vanishes else full
        squares, floats = [], []
        for multiplier in self._multipliers():
            product = prod((self._constraints[i] for i in multiplier), start=ring(n).constant(1))
            g = coefficients(in_basis(product, self.basis))
            own = tuple(a for a in multiplier_basis(full, g) if a in kept)
            is_idle = not g or (multiplier and product.is_constant() and product.coeffs()[0] > 0)
            if own and not is_idle:
                scale = 1 / sum(map(abs, g.values()), fmpq(0))
                squares.append(Square(multiplier, scale, own))
                floats.append((tuple((a, float(scale * c)) for a, c in g.items()), own))
        rows = graded(sums(kept))
        return Layout(self.basis, rows, tuple(floats), self.is_box), squares

    def _multipliers(self) -> Iterator[tuple[int, ...]]:
        """Both faces of an interval go together: single faces would lose the top even degree."""
        yield ()
        singles = []
        for i, interval in enumerate(self.piece.box):
            if interval.ends:
                yield 2 * i, 2 * i + 1
            elif interval != Interval():
                singles.append(2 * i + (interval.low is None))
        singles += range(2 * len(self.piece.box), len(self._constraints))
        yield from ((i,) for i in singles)
        linear = [i for i in singles if self._constraints[i].total_degree() == 1]
        if self._where and len(linear) <= _MOST_PAIRED:
            yield from combinations(linear, 2)

    def _room_for_inequalities(
        self, terms: set[Exponent], bounded: list[bool], degree: int
    ) -> set[Exponent]:
        """Terms to allow beyond a polynomial's own, so that each inequality gets a multiplier."""
        own = {a for g in self._where for a in coefficients(g)}
        used = [
            fenced and any(powers) for fenced, *powers in zip(bounded, *terms, *own, strict=True)
        ]
        least = (max(degree, *map(sum, own)) + 1) // 2
        raised = range(least + 1, least + 1 + _MOST_RAISES)
        half = max([least, *(h for h in raised if comb(sum(used) + h, h) <= _CHEAP_BASIS_SIZE)])
        return set(up_to_degree(2 * half, used))

    def _looks_bounded(self) -> bool:
        """Whether, in each sampled direction that the box leaves open, some inequality fails."""
        box = self.piece.box
        rays = np.random.default_rng(0).normal(size=(500, len(box)))
        axes = np.eye(len(box))
        rays = np.vstack([rays, axes, -axes])
        for i, interval in enumerate(box):
            if interval.low is not None:
                rays[:, i] = np.abs(rays[:, i]) if interval.high is None else 0
            elif interval.high is not None:
                rays[:, i] = -np.abs(rays[:, i])
        free = [interval.ends is None for interval in box]
        fences = [
            normalised(g)
            for g in self._where
            if any(f and d > 0 for f, d in zip(free, g.degrees(), strict=True))
        ]
        far = 1e6 * rays[rays.any(axis=1)]
        return bool(fences) and bool((in_floats(*fences)(far.T) < 0).any(axis=0).all())
