"""That a run ends by a deadline T, for a problem in which being late is the only failure.

    B_0 ≤ γ on X0;    P B_0 ≤ β B_0 and B_0 ≥ β^T where a run is alive.

B_0 is ≥ 0 wherever a run lands, so its mean over the runs that are alive at time t is at most β^t
γ. Each run that is alive at T adds at least β^T to that mean, so the risk is γ. In continuous time
the conditions are L B_0 ≤ -β B_0 and B_0 ≥ exp(-β T), and exp(β t) B_0 is the supermartingale.
"""

from flint import arb, fmpq

from bcverify.model.errors import Rejected
from bcverify.model.functions import PRECISION, ball_arithmetic, enclosure
from bcverify.model.traits import AUXILIARY, BASIC, FLOWS, Trait, Traits
from .scheme import GAMMA, ONE, Condition, Family, Role, Scheme, Shape, function_name

_UNIT = fmpq(1, 2**100)
"""The level is the first whole multiple of this that is above β^T, or at times the second."""


def _state(shape: Shape, horizon: int | fmpq, traits: Traits) -> Scheme:
    (beta,), name, flows = shape.beta, function_name(0), Trait.CONTINUOUS in traits
    if Trait.DEADLINE not in traits:
        raise Rejected("family: decay shows that a run arrives by a deadline, and there is none")
    if beta > 1 and not flows:
        raise Rejected("beta: decay needs a value of at most 1")
    with ball_arithmetic(2 * PRECISION):
        level = enclosure((arb(horizon) * (-beta if flows else arb(beta).log())).exp()).high
    assert level is not None
    conditions = [
        Condition(Role.INITIAL, 0, 0, {GAMMA: ONE}),
        Condition(Role.REPEAT, 0, 1, {name: -beta if flows else beta}),
    ]
    return Scheme(conditions, {GAMMA: ONE}, floor=(name, ((level / _UNIT).floor() + 1) * _UNIT))


_COVERS = BASIC | AUXILIARY | FLOWS | {Trait.GOAL, Trait.DEADLINE}
DECAY = Family(
    "decay", ("beta",), _state, _COVERS - {Trait.FAILURES, Trait.UNBOUNDED}, beta_count=lambda k: 1
)
