"""`bc`, `chain` and `invariant` in continuous time, where L is the generator.

By Itô's formula B(t, x_t) - ∫ (∂B/∂t + L B) dt, stopped at τ, is a local martingale until the run
blows up, if it does. So where B ≥ 0 and ∂B/∂t + L B ≤ 0, B is a nonnegative supermartingale, and
Ville's inequality applies. A run that blows up ends there and does not fail, so a goal is covered
only on a bounded state set. L B is affine in the drift, so a condition that holds in each closed
mode holds for every mixture of them, as on a sliding mode.

    bc:         B_0 ≤ γ on X0;    L B_0 ≤ s.    The risk is γ + s T.
    invariant:  B_0 ≤ γ on X0;    L B_0 ≤ β (γ - B_0).    Without noise, B_0 - γ stays ≤ 0.

`chain` has ℓ intervals of time, of the lengths α_i, and then goes on as `bc` with its last
function. On one of length h, B(t) = Σ b_j(t) C_j, where b_0..b_k are the Bernstein polynomials of
degree k and C_j is B_(ik+j), so that one interval ends with the function that the next starts with.
Then

    h (∂B/∂t + L B) = Σ b_j(t) [ j (C_j - C_(j-1)) + (k - j) (C_(j+1) - C_j) + h L C_j ],

and each bracket must be ≤ 0. The b_j are ≥ 0 and add up to 1, so B is ≥ 0, and ≥ 1, wherever each
C_j is. To arrive by a deadline the intervals end by then, and the last function is ≥ 1 where a run
is alive. To arrive with none, the last condition is L B ≤ -ε.
"""

from collections.abc import Iterator

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_ELL, require_at_most
from bcverify.model.traits import AUXILIARY, BASIC, FLOWS, Trait, Traits
from .scheme import GAMMA, ONE, SLACK, Condition, Family, Role, Scheme, Shape, fall, function_name

_START = Condition(Role.INITIAL, 0, 0, {GAMMA: ONE})


def _interval(first: int, k: int, h: fmpq) -> Iterator[Condition]:
    for j in range(k + 1):
        weights = {j - 1: j, j: k - 2 * j, j + 1: j - k}
        bound = {function_name(first + i): w / h for i, w in weights.items() if w}
        yield Condition(Role.CLOSE if j == k else Role.STEP, first + j, 1, bound)


def _chain(shape: Shape, horizon: fmpq | None, traits: Traits) -> Scheme:
    last, conditions = shape.ell * shape.k, [_START]
    require_at_most(last, MAX_ELL, "ell times k")
    for i, length in enumerate(shape.alpha):
        conditions += _interval(i * shape.k, shape.k, length)
    left = None if horizon is None else horizon - sum(shape.alpha, fmpq(0))
    if left is None:
        return Scheme(
            [*conditions, Condition(Role.REPEAT, last, 1, {}, fall(traits))], {GAMMA: ONE}
        )
    if Trait.DEADLINE in traits:
        if left < 0:
            raise Rejected("alpha: to arrive in time, the intervals must end by the horizon")
        return Scheme(conditions, {GAMMA: ONE}, floor=(function_name(last), ONE))
    if left <= 0 and last:
        return Scheme(conditions, {GAMMA: ONE})
    tail = Condition(Role.REPEAT, last, 1, {SLACK: ONE})
    return Scheme([*conditions, tail], {GAMMA: ONE, SLACK: left or ONE})


def _invariant(shape: Shape, horizon: fmpq | None, traits: Traits) -> Scheme:
    (beta,) = shape.beta
    stay = Condition(Role.REPEAT, 0, 1, {function_name(0): -beta, GAMMA: beta})
    return Scheme([_START, stay], {GAMMA: ONE})


_SAFETY = BASIC | AUXILIARY | FLOWS | {Trait.GOAL, Trait.ASSUMPTION}
_NOISE = {Trait.NOISE, Trait.NON_NORMAL, Trait.JUMPS}
BC = Family("bc", (), _chain, _SAFETY | {Trait.EVENTUALLY})
CHAIN = Family("chain", ("ell", "k", "alpha"), _chain, BC.covers | {Trait.DEADLINE}, least_ell=1)
INVARIANT = Family("invariant", ("beta",), _invariant, _SAFETY - _NOISE, beta_count=lambda k: 1)
FLOW_FAMILIES = (BC, CHAIN, INVARIANT)
