"""The certificate families. Each is stated once and serves both synthesis and checking."""

from bcverify.families.chain import CHAIN
from bcverify.families.ibc import BC, IBC
from bcverify.families.invariant import INVARIANT
from bcverify.families.kbc import KBC
from bcverify.families.kibc1 import KIBC1
from bcverify.families.kibc2 import KIBC2
from bcverify.families.scheme import Family

FAMILIES: dict[str, Family] = {
    family.name: family for family in (BC, IBC, KBC, KIBC1, KIBC2, CHAIN, INVARIANT)
}
