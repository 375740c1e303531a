"""What a problem has that a proof must account for.

Two features that are each sound are often unsound together. So each family and rule lists the
traits that its written proof covers, and the checker refuses a problem that has any other.
"""

from enum import StrEnum


class Trait(StrEnum):
    """One feature of a problem, with its name in messages."""

    NOISE = "noise"
    NON_NORMAL = "noise that is not normal"
    INNER_NOISE = "noise with infinitely many values inside a function or a guard"
    IRRATIONAL_NOISE = "noise whose moments are not rational"
    DISTURBANCES = "disturbances"
    INPUTS = "inputs"
    NONLINEAR = "nonlinear dynamics"
    MODES = "functions or guards"
    OPAQUE = "functions that polynomials cannot expand"
    CONSTANTS = "irrational constants"
    CONTINUOUS = "continuous time"
    JUMPS = "jumps"
    UNBOUNDED = "unbounded time"
    DEADLINE = "a goal with a deadline"
    EVENTUALLY = "a goal with no deadline"
    GOAL = "a goal that ends runs"
    BLOW_UP = "a goal in continuous time on an unbounded state set"
    FAILURES = "an unsafe set or exits that fail"
    ASSUMPTION = "on_exit: assume"


Traits = frozenset[Trait]

BASIC: Traits = frozenset(
    {Trait.NOISE, Trait.NON_NORMAL, Trait.NONLINEAR, Trait.UNBOUNDED, Trait.FAILURES}
)
"""Those of safety for polynomial systems in discrete time."""
AUXILIARY: Traits = frozenset({Trait.DISTURBANCES, Trait.MODES, Trait.CONSTANTS})
"""Those that modes with auxiliary variables take care of."""
CONFINED: Traits = frozenset({Trait.INNER_NOISE, Trait.IRRATIONAL_NOISE})
"""Those of noise that polynomials can serve only once it is confined to an interval."""
FLOWS: Traits = frozenset({Trait.CONTINUOUS, Trait.JUMPS})
GOALS: Traits = frozenset({Trait.GOAL, Trait.DEADLINE, Trait.EVENTUALLY})


def uncovered(traits: Traits, covered: Traits) -> Trait | None:
    """The first of the traits that is not covered."""
    return next((trait for trait in Trait if trait in traits and trait not in covered), None)
