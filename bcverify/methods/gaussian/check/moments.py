"""What is known of a · x_t, for x' = A x + c + E d + G w with standard normal w.

Let a run go on after it has ended. With the row u_s = a Aˢ,

    a · x_t = u_t · x_0  +  Σ_(s<t) u_s · (c + E d)  +  Z_t,

where Z is a normal process with mean 0 that neither the start nor the disturbances affect. Z_t has
the variance Σ_(s<t) |u_s G|², and the covariance Σ_(s<t-1) u_s G · u_(s+1) G with Z_(t-1).

u_t is an earlier u times A^(2^j), for the lowest bit j of t. It is thus a product of about log t
matrices, and its balls do not grow exponentially, as they would under a rotation taken step by
step.

Times after K are bounded at once. If N_j is at least the 2-norm of A^(2^j), then |u_(K+s)| is at
most |u_K| times the product of the N_j over the bits of s. So the sum of these norms over s is at
most |u_K| Π (1 + N_j), that of their squares |u_K|² Π (1 + N_j²), and the largest |u_K| Π max(1,
N_j).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from math import prod
from operator import add, mul

from flint import arb, arb_mat, fmpq

from bcverify.model.distributions import Normal
from bcverify.model.formula import Call, Formula
from bcverify.model.functions import enclosure
from bcverify.model.interval import Interval
from bcverify.model.problem import extent, values_on
from bcverify.model.sets import Piece
from bcverify.model.system import System

_FEW_STATES = 16
"""With more, a start's inequalities only narrow its box."""


@dataclass(frozen=True)
class FormMoments:
    """Balls that hold the three parts of a · x_t, at each of `count` times in a row.

    `starts` has one for each piece of X0, and `lag` is the covariance with the time before.
    """

    count: int
    starts: Sequence[arb]
    push: arb
    variance: arb
    lag: arb


def ball(interval: Interval) -> arb:
    return arb(interval.ends[0]).union(arb(interval.ends[1])) if interval.ends else arb(0, "inf")


def _dot(a: Sequence[arb], b: Sequence[arb]) -> arb:
    return sum(map(mul, a, b), arb(0))


def _column(entries: Sequence[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


def _length(vector: Sequence[arb]) -> arb:
    return sum((x.abs_upper() ** 2 for x in vector), arb(0)).sqrt().abs_upper()


def _norm(matrix: arb_mat) -> arb:
    """The squared 2-norm of M is at most the largest row sum of |Mᵀ M|."""
    sums = (matrix.transpose() * matrix * _column([arb(0, 1)] * matrix.ncols())).entries()
    largest = arb(0)
    for total in sums:
        largest = largest.max(total.abs_upper())
    return largest.sqrt().abs_upper()


def _rows(formulas: Sequence[Formula], variables: Sequence[int]) -> tuple[arb_mat, list[arb]]:
    """The coefficients of these variables in affine formulas, and the constant terms."""
    columns = {i: j for j, i in enumerate(variables)}
    matrix, constants = arb_mat(len(formulas), len(variables)), [arb(0)] * len(formulas)
    for row, formula in enumerate(formulas):
        for monomial, c in formula.terms.items():
            own = [atom for atom, _ in monomial if isinstance(atom, int)]
            factors = tuple(pair for pair in monomial if isinstance(pair[0], Call))
            value = ball(values_on(Piece(()), Formula({factors: c}))) if factors else arb(c)
            if not own:
                constants[row] += value
            elif own[0] in columns:
                matrix[row, columns[own[0]]] += value
    return matrix, constants


def moments(
    system: System, initial: Sequence[Piece], directions: Sequence[Formula], steps: int, last: int
) -> Iterator[list[FormMoments]]:
    """For the times 0 to `steps` and then the rest up to `last`, an entry for each direction."""
    states = range(n := len(system.variables))
    laws = {i: law for i, law in system.draws.items() if isinstance(law, Normal)}
    dynamics, constants = _rows(system.step, states)
    gains, levers = _rows(system.step, [*laws])[0], _rows(system.step, [*system.ranges])[0]
    means = _column([arb(law.mean) for law in laws.values()])
    steady = _column(constants) + gains * means
    inputs = _column([*map(ball, system.ranges.values())])
    deviations = [arb(law.variance).sqrt() for law in laws.values()]
    noise = [[*map(mul, row, deviations)] for row in gains.tolist()]
    boxes = [[ball(extent(piece, i)) for i in states] for piece in initial]
    shocks = arb_mat(n, len(laws), [entry for row in noise for entry in row])
    wide = arb_mat(boxes).transpose()

    @cache
    def power(j: int) -> arb_mat:
        return power(j - 1) * power(j - 1) if j else dynamics

    stack = [_rows(directions, states)[0]]
    push, variance, lag = ([arb(0)] * len(directions) for _ in range(3))
    before = [[arb(0)] * len(laws)] * len(directions)
    for t in range(steps + 1):
        if t:  # the stack holds u at t with none, one, two, … of its lowest set bits cleared
            bit = (t & -t).bit_length() - 1
            del stack[len(stack) - bit :]
            stack.append(stack[-1] * power(bit))
        u = stack[-1]
        ranges, now = (u * wide).tolist(), (u * shocks).tolist()
        for j, piece in enumerate(initial):
            if piece.where and n <= _FEW_STATES:
                for row, own in zip(u.tolist(), ranges, strict=True):
                    own[j] = _over(piece, row, boxes[j])
        known = zip(ranges, push, variance, lag, strict=True)
        yield (current := [FormMoments(1, *own) for own in known])
        pushes = u * steady + (u * levers) * inputs  # a disturbance may cancel across equations
        push = [*map(add, push, pushes.entries())]
        variance = [total + _dot(w, w) for total, w in zip(variance, now, strict=True)]
        lag = [total + _dot(v, w) for total, v, w in zip(lag, before, now, strict=True)]
        before = now
    if last <= steps:
        return

    norms: list[arb] = []
    for j in range((last - steps).bit_length()):
        if norms and norms[-1] < arb(2) ** -10:
            norms.append(norms[-1] ** 2)
        else:
            norms.append(_norm(power(j)))
    largest = prod((norm.max(arb(1)) for norm in norms), start=arb(1))
    total, squares = (
        prod((1 + norm**k for norm in norms), start=arb(1)).min((last - steps) * largest**k)
        for k in (1, 2)
    )
    sizes, either = [largest * _length(box) for box in boxes], arb(0, 1)
    pushed = total * _length((steady + levers * inputs).entries())
    spread, late = squares * _norm(shocks) ** 2, []
    for row, known_at, own_lag in zip(stack[-1].tolist(), current, lag, strict=True):
        size = _length(row)
        late.append(
            (
                [either * size * start for start in sizes],
                known_at.push + either * size * pushed,
                known_at.variance.union(known_at.variance + size**2 * spread),
                own_lag + either * size**2 * spread,
            )
        )
    for count in (1, last - steps - 1):
        yield [FormMoments(count, *parts) for parts in late]


def _over(piece: Piece, row: Sequence[arb], box: Sequence[arb]) -> arb:
    """row · x on the piece: exactly for a rational row nearby, and over the box for the rest."""
    near = [enclosure(entry).shortened(40).low or fmpq(0) for entry in row]
    exact = values_on(piece, Formula.sum((((i, 1),), c) for i, c in enumerate(near)))
    return ball(exact) + _dot([entry - c for entry, c in zip(row, near, strict=True)], box)
