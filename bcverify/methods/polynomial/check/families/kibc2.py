"""The k-inductive interpolation-inspired certificate, version 2.

    as `ibc` up to B_ℓ;    P^(ℓ+j-m) B_(ℓ+j) ≤ β_j B_m with m = max(ℓ-j-1, 0), for 1 ≤ j < k;
    P^k B_(ℓ+j) ≤ B_(ℓ+j) + s for 0 ≤ j < k.

The argument of `ibc` bounds failure before ℓ, or at the times ℓ, ℓ + k, …, by γ · max(A_0..A_ℓ).
Over the runs alive until time m, B_m has mean at most γ A_m, so B_(ℓ+j) has mean at most γ β_j A_m
at time ℓ + j. As in `kbc`, that bounds failure at the times ℓ + j, ℓ + j + k, …. The risk is
γ · (max(A_0..A_ℓ) + Σ β_j A_m). The published theorem has A_(m+1) for A_m, which is unsound.
"""

from bcverify.model.traits import BASIC, Trait, Traits
from .scheme import (
    GAMMA,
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
    ell, k, products = shape.ell, shape.k, shape.products()
    jumps, weights = [], []
    for j, beta in enumerate(shape.beta, 1):
        m = max(ell - j - 1, 0)
        jumps.append(Condition(Role.STEP, ell + j, ell + j - m, {function_name(m): beta}))
        weights.append(beta * products[m])
    repeating, slack = repeat([(ell + j, ell + j) for j in range(k)], k, ell + k, horizon)
    return Scheme(
        conditions=interpolate(shape) + jumps + repeating,
        risk={GAMMA: sum(weights, max(products)), **slack},
        paper_risk={GAMMA: sum(products[1:] + weights, products[0])},
    )


KIBC2 = Family("kibc2", ("ell", "k", "alpha", "beta"), _state, BASIC | {Trait.ASSUMPTION})
