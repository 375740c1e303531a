"""Exact polynomials. Variables are known by position; their names never reach flint."""

import copyreg
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import comb

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_poly

from bcverify.model.limits import require_composable, require_expandable

Polynomial = fmpq_mpoly
Exponent = tuple[int, ...]
Point = tuple[fmpq, ...]


@cache
def ring(variables: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", variables), "deglex")


def coefficients(p: Polynomial) -> dict[Exponent, fmpq]:
    return {tuple(map(int, powers)): c for powers, c in zip(p.monoms(), p.coeffs(), strict=True)}


def compose(p: Polynomial, images: Sequence[Polynomial]) -> Polynomial:
    """p with its i-th variable replaced by images[i]."""
    require_composable(p, images)
    return p.compose(*images)


def multiply(p: Polynomial, q: Polynomial) -> Polynomial:
    degree, variables = max(int(p.total_degree() + q.total_degree()), 0), p.context().nvars()
    require_expandable(degree, min(len(p) * len(q), comb(variables + degree, degree)), 1)
    return p * q


def replace_powers(p: Polynomial, i: int, image: Callable[[int], Polynomial | fmpq]) -> Polynomial:
    """The linear map that sends each power x_i^j to image(j), and leaves other variables alone."""
    x, result = p.context().gen(i), p.context().constant(0)
    for j in range(p.degrees()[i] + 1):
        p, cofactor = divmod(p, x)
        if not cofactor.is_zero():
            result += cofactor * image(j)
    return result


@cache
def chebyshev(variables: int, i: int, j: int) -> Polynomial:
    """T_j(x_i)."""
    x = ring(variables).gen(i)
    terms = (c * x**power for power, c in enumerate(fmpz_poly.chebyshev_t(j).coeffs()))
    return sum(terms, ring(variables).constant(0))


@cache
def _power_in_chebyshev(variables: int, i: int, j: int) -> Polynomial:
    """x_i^j in the notation of `to_chebyshev`, from x T_k = (T_(k+1) + T_|k-1|) / 2."""
    x = ring(variables).gen(i)
    if j == 0:
        return x**0
    lower = _power_in_chebyshev(variables, i, j - 1)
    return replace_powers(lower, i, lambda k: (x ** (k + 1) + x ** abs(k - 1)) / 2)


def to_chebyshev(p: Polynomial) -> Polynomial:
    """The polynomial whose coefficient of x^a is that of T_a = Π T_(a_i)(x_i) in p."""
    n = p.context().nvars()
    for i in range(n):
        p = replace_powers(p, i, partial(_power_in_chebyshev, n, i))
    return p


def from_chebyshev(p: Polynomial) -> Polynomial:
    """The inverse of `to_chebyshev`."""
    n = p.context().nvars()
    for i in range(n):
        p = replace_powers(p, i, partial(chebyshev, n, i))
    return p


@dataclass(frozen=True)
class Frame:
    """Coordinates u with x_i = centre_i + radius_i u_i. A radius of 0 pins x_i."""

    centre: Point
    radius: Point

    def to_local(self, p: Polynomial) -> Polynomial:
        axes = zip(self.centre, self.radius, p.context().gens(), strict=True)
        return compose(p, [c + r * u for c, r, u in axes])

    def to_global(self, p: Polynomial) -> Polynomial:
        axes = zip(self.centre, self.radius, p.context().gens(), strict=True)
        return compose(p, [(x - c) / r if r else 0 * x for c, r, x in axes])


def from_coefficients(variables: int, terms: dict[Exponent, fmpq]) -> Polynomial:
    return ring(variables).from_dict(terms)


# flint's polynomials do not pickle by themselves, and problems travel to worker processes.
copyreg.pickle(Polynomial, lambda p: (from_coefficients, (p.context().nvars(), coefficients(p))))
