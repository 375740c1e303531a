"""A chain of functions, one for each time, that ends in a cycle of k.

    X0 and Xu are disjoint;    P B_1 ≤ γ on X0;    P B_(i+1) ≤ B_i for 1 ≤ i < ℓ;
    P B_(i+1) ≤ B_i + s for ℓ ≤ i < ℓ + k, where B_(ℓ+k) means B_ℓ.

No run fails at time 0. From time 1, the function whose turn it is, stopped at τ, is a nonnegative
supermartingale (for s = 0) with mean at most γ, and is ≥ 1 at a failure: by Ville's inequality the
risk is γ. Each step after time ℓ adds at most s. Functions past the horizon are left out.
"""

from bcverify.families.scheme import (
    GAMMA,
    ONE,
    Condition,
    Family,
    Role,
    Scheme,
    Shape,
    function_name,
    repeat,
)


def lead_in(length: int) -> list[Condition]:
    """P B_1 ≤ γ on X0, and P B_(i+1) ≤ B_i up to B_length."""
    return [
        Condition(Role.STEP, i + 1, 1, {function_name(i): ONE})
        if i
        else Condition(Role.INITIAL, 1, 1, {GAMMA: ONE})
        for i in range(length)
    ]


def _state(shape: Shape, horizon: int | None) -> Scheme:
    ell, k = shape.ell, shape.k
    cycle, slack = repeat([(ell + j, ell + (j + 1) % k) for j in range(k)], 1, ell + 1, horizon)
    conditions = lead_in(ell if horizon is None else min(ell, horizon)) + cycle
    return Scheme(conditions, risk={GAMMA: ONE, **slack}, starts_unchecked=True)


CHAIN = Family("chain", ("ell", "k"), _state, least_ell=1)
