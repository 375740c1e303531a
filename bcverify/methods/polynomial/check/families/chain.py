"""A chain of functions, one for each time, that ends in a cycle of k.

    X0 and Xu are disjoint;    P B_1 ≤ γ on X0;    P B_(i+1) ≤ B_i for 1 ≤ i < ℓ;
    P B_(i+1) ≤ B_i + s for ℓ ≤ i < ℓ + k, where B_(ℓ+k) means B_ℓ.

No run fails at time 0. From time 1, the function whose turn it is, stopped at τ, is a nonnegative
supermartingale (for s = 0) with mean at most γ, and is ≥ 1 at a failure: by Ville's inequality the
risk is γ. Each step after time ℓ adds at most s. Functions past the horizon are left out.

To arrive by a deadline, ℓ is at most the horizon, nothing repeats, and B_ℓ ≥ 1 where a run is
alive: to be alive at time ℓ is then one more failure.

A function may have a region. To be outside it at that function's turn is one more failure too, so
the function is ≥ 1 there, and the step from it is needed only inside.
"""

from bcverify.model.errors import Rejected
from bcverify.model.traits import AUXILIARY, BASIC, GOALS, Trait, Traits
from .scheme import GAMMA, ONE, Condition, Family, Role, Scheme, Shape, function_name, repeat


def lead_in(length: int) -> list[Condition]:
    """P B_1 ≤ γ on X0, and P B_(i+1) ≤ B_i up to B_length."""
    return [
        Condition(Role.STEP, i + 1, 1, {function_name(i): ONE})
        if i
        else Condition(Role.INITIAL, 1, 1, {GAMMA: ONE})
        for i in range(length)
    ]


def _state(shape: Shape, horizon: int | None, traits: Traits) -> Scheme:
    ell, k = shape.ell, shape.k
    if Trait.DEADLINE in traits:
        if horizon is None or ell > horizon or k != 1:
            raise Rejected("ell: to arrive in time, chain needs k = 1 and ell up to the horizon")
        last = (function_name(ell), ONE)
        return Scheme(lead_in(ell), risk={GAMMA: ONE}, starts_unchecked=True, floor=last)
    cycle, slack = repeat(
        [(ell + j, ell + (j + 1) % k) for j in range(k)], 1, ell + 1, horizon, traits
    )
    conditions = lead_in(ell if horizon is None else min(ell, horizon)) + cycle
    return Scheme(conditions, risk={GAMMA: ONE, **slack}, starts_unchecked=True)


_COVERS = BASIC | AUXILIARY | GOALS | {Trait.ASSUMPTION}
CHAIN = Family("chain", ("ell", "k"), _state, _COVERS, least_ell=1, takes_regions=True)
