"""The k-inductive interpolation-inspired certificate, version 1.

    as `ibc` up to B_ℓ;    P B_ℓ ≤ B_ℓ + c;    P^k B_ℓ ≤ B_ℓ + s.

From a state x at time ℓ, B_ℓ has mean at most B_ℓ(x) + i c after i < k more live steps, so the
argument of `kbc` bounds the risk from then on by k B_ℓ(x) + c k(k-1)/2. The supermartingale
B_t(x_t) / A_t of `ibc` thus pays A_t for a failure at t < ℓ and k A_ℓ at time ℓ, and the risk is
γ · max(A_0..A_(ℓ-1), k A_ℓ) + c k(k-1)/2. With k = 1, c is of no use and this is `ibc`.
"""

from flint import fmpq

from bcverify.model.traits import BASIC, Trait, Traits
from .scheme import (
    GAMMA,
    ONE,
    Condition,
    Family,
    Role,
    Scheme,
    Shape,
    function_name,
    interpolate,
    repeat,
)


def _state(shape: Shape, horizon: int | None, traits: Traits) -> Scheme:
    ell, k = shape.ell, shape.k
    *early, last = shape.products()
    drift = [Condition(Role.DRIFT, ell, 1, {function_name(ell): ONE, "c": ONE})] if k > 1 else []
    cost = {"c": fmpq(k * (k - 1), 2)} if k > 1 else {}
    repeating, slack = repeat([(ell, ell)], k, ell + k, horizon)
    return Scheme(
        conditions=interpolate(shape) + drift + repeating,
        risk={GAMMA: max([*early, k * last]), **cost, **slack},
        paper_risk={GAMMA: sum(early, k * last), **cost},
    )


KIBC1 = Family("kibc1", ("ell", "k", "alpha"), _state, BASIC | {Trait.ASSUMPTION})
