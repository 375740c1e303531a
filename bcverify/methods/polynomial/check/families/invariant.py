"""An invariant sublevel set, for systems without noise.

    as `chain` up to B_ℓ;    P B_ℓ ≤ β B_ℓ + (1 - β) γ, with β ≤ 1.

Without noise P B is B ∘ f, so by induction the function whose turn it is stays at or below γ until
τ. If γ < 1 the run never fails. Unlike P B ≤ B, the last condition has room to spare at an
equilibrium or on a limit cycle, wherever that lies. With noise it would bound the mean alone.
Regions are as in `chain`. It does not show that a run arrives: a fall in the last condition would
only lower the level that B_ℓ tends to.
"""

from bcverify.model.errors import Rejected
from bcverify.model.traits import AUXILIARY, BASIC, Trait, Traits
from .chain import lead_in
from .scheme import GAMMA, ONE, Condition, Family, Role, Scheme, Shape, function_name


def _state(shape: Shape, horizon: int | None, traits: Traits) -> Scheme:
    (beta,) = shape.beta
    if beta > 1:
        raise Rejected("beta: invariant needs a value of at most 1")
    stay = Condition(Role.REPEAT, shape.ell, 1, {function_name(shape.ell): beta, GAMMA: 1 - beta})
    return Scheme([*lead_in(shape.ell), stay], risk={GAMMA: ONE}, starts_unchecked=True)


INVARIANT = Family(
    "invariant",
    ("ell", "beta"),
    _state,
    (BASIC | AUXILIARY | {Trait.GOAL, Trait.ASSUMPTION}) - {Trait.NOISE, Trait.NON_NORMAL},
    least_ell=1,
    takes_regions=True,
    beta_count=lambda k: 1,
)
