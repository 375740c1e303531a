"""Rules: each turns a problem into smaller ones, and says how their risks combine."""

from bcverify.rules.confinement import Confinement
from bcverify.rules.failures import Failures
from bcverify.rules.projection import Projection
from bcverify.rules.region import Region
from bcverify.rules.rule import Rule
from bcverify.rules.starts import Starts

__all__ = ["RULES", "Confinement", "Failures", "Projection", "Region", "Rule", "Starts"]

RULES: dict[str, type[Rule]] = {
    rule.name: rule for rule in (Starts, Failures, Projection, Confinement, Region)
}
