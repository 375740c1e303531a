"""The k-inductive barrier certificate with k functions.

    P^i B_i ≤ λ_i on X0,    P^k B_i ≤ B_i + s,    for 0 ≤ i < k.

Let the run go on by f after τ, and look at it only at the times i, i + k, …, up to the first of
them at which it is not alive. There B_i is a nonnegative supermartingale (for s = 0) that starts at
or below λ_i in the mean, and it is ≥ 1 if the run fails at such a time. Ville's inequality for
each i and a union bound give risk Σ λ_i.
"""

from bcverify.model.traits import BASIC, Trait, Traits
from .scheme import ONE, Condition, Family, Role, Scheme, Shape, repeat


def _state(shape: Shape, horizon: int | None, traits: Traits) -> Scheme:
    k = shape.k
    levels = {f"lambda_{i}": ONE for i in range(k)}
    initial = [Condition(Role.INITIAL, i, i, {level: ONE}) for i, level in enumerate(levels)]
    repeating, slack = repeat([(i, i) for i in range(k)], k, k, horizon)
    return Scheme(initial + repeating, risk={**levels, **slack}, paper_risk=levels)


KBC = Family("kbc", ("k",), _state, BASIC | {Trait.ASSUMPTION})
