"""The interpolation-inspired barrier certificate, and with ℓ = 0 the classical one.

    B_0 ≤ γ on X0;    P B_(i+1) ≤ α_i B_i for i < ℓ;    P B_ℓ ≤ B_ℓ + s.

With i = min(t, ℓ) and s = 0, M_t = B_i(x_t) / A_i, stopped at τ, is a nonnegative supermartingale
that starts at or below γ. At a failure it is at least 1 / max A_i, so Ville's inequality gives
risk γ · max(A_0..A_ℓ). Each step after time ℓ raises the expectation of B_ℓ by at most s.
"""

from bcverify.model.traits import AUXILIARY, BASIC, Trait, Traits
from .scheme import GAMMA, Family, Scheme, Shape, interpolate, repeat


def _state(shape: Shape, horizon: int | None, traits: Traits) -> Scheme:
    ell, products = shape.ell, shape.products()
    repeating, slack = repeat([(ell, ell)], 1, ell + 1, horizon, traits)
    return Scheme(
        conditions=interpolate(shape) + repeating,
        risk={GAMMA: max(products), **slack},
        paper_risk=None if Trait.GOAL in traits else {GAMMA: sum(products[1:], products[0])},
    )


_COVERS = BASIC | AUXILIARY | {Trait.GOAL, Trait.EVENTUALLY, Trait.ASSUMPTION}
IBC = Family("ibc", ("ell", "alpha"), _state, _COVERS)
BC = Family("bc", (), _state, _COVERS)
