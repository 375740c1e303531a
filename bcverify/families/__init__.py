"""The certificate families. Each is stated once and serves both synthesis and checking."""

from bcverify.families import flows
from bcverify.families.chain import CHAIN
from bcverify.families.decay import DECAY
from bcverify.families.ibc import BC, IBC
from bcverify.families.invariant import INVARIANT
from bcverify.families.kbc import KBC
from bcverify.families.kibc1 import KIBC1
from bcverify.families.kibc2 import KIBC2
from bcverify.families.scheme import Family
from bcverify.model.traits import AUXILIARY, Trait, Traits

FAMILIES: dict[str, Family] = {
    family.name: family for family in (BC, IBC, KBC, KIBC1, KIBC2, CHAIN, INVARIANT, DECAY)
}
"""Those made of polynomials."""
_IN_CONTINUOUS_TIME = FAMILIES | {f.name: f for f in (flows.BC, flows.CHAIN, flows.INVARIANT)}

GAUSSIAN = "gaussian"
_LINEAR_NORMAL = (AUXILIARY - {Trait.MODES}) | {Trait.NOISE, Trait.FAILURES, Trait.ASSUMPTION}
NAMES = (*FAMILIES, GAUSSIAN)


def family_of(name: str, traits: Traits) -> Family:
    """The form that a family takes in a problem's kind of time."""
    return (_IN_CONTINUOUS_TIME if Trait.CONTINUOUS in traits else FAMILIES)[name]


def covered_by(name: str, traits: Traits) -> Traits:
    if name == GAUSSIAN:
        return _LINEAR_NORMAL | {Trait.GOAL, Trait.DEADLINE}
    return family_of(name, traits).covers
