"""The certificate families. Each is stated once and serves both synthesis and checking."""

from bcverify.model.traits import Trait, Traits
from .chain import CHAIN
from .decay import DECAY
from .flows import FLOW_FAMILIES
from .ibc import BC, IBC
from .invariant import INVARIANT
from .kbc import KBC
from .kibc1 import KIBC1
from .kibc2 import KIBC2
from .scheme import Family

FAMILIES: dict[str, Family] = {
    family.name: family for family in (BC, IBC, KBC, KIBC1, KIBC2, CHAIN, INVARIANT, DECAY)
}
_IN_CONTINUOUS_TIME = FAMILIES | {family.name: family for family in FLOW_FAMILIES}


def family_of(name: str, traits: Traits) -> Family:
    """The form that a family takes in a problem's kind of time."""
    return (_IN_CONTINUOUS_TIME if Trait.CONTINUOUS in traits else FAMILIES)[name]
