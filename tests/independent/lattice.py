"""The section "Whole numbers" of the format page. `spacings` has those of the variables."""

from fractions import Fraction
from math import ceil, gcd, lcm, prod

from tests.independent.algebra import lift
from tests.independent.formulas import PIECEWISE, call, calls_in


def common(values):
    """The greatest number of which all are whole multiples."""
    values = [*map(Fraction, values)]
    return Fraction(gcd(*(x.numerator for x in values)), lcm(*(x.denominator for x in values)))


def unit(values):
    if None in values or (found := common(values)).denominator > 2**256:
        return None
    return Fraction(bool(found), found.denominator)


def spacing(formula, spacings):
    units = {name: unit([spacings.get(name)]) for name in formula.names()}
    for name, (function, arguments) in calls_in(formula).items():
        results = {"sign": [lift(1)], "if": arguments[1:]}.get(function, arguments)
        if function in PIECEWISE:
            units[name] = unit([spacing(f, spacings) for f in results])
    if None in units.values():
        return None
    return common(c * prod(units[x] ** k for x, k in monomial) for monomial, c in formula)


def is_whole(formula, spacings):
    return (found := spacing(formula, spacings)) is not None and found.denominator == 1


def with_margins(formula, spacings):
    def rewritten(function, arguments):
        g, *rest = (with_margins(f, spacings) for f in arguments)
        if function == "sign" and (s := spacing(g, spacings)):
            return call("clip", g * (1 / s), lift(-1), lift(1))
        if function == "if" and (s := spacing(g - g.constant(), spacings)):
            z, k = (g - g.constant()) * (1 / s), ceil(-g.constant() / s)
            g = z - k + Fraction(1, 2)
            if (sum(c for _, c in z) or -g.constant()) < 0:
                g, rest = -g, rest[::-1]
        return call(function, g, *rest)

    return formula.substitute({name: rewritten(*c) for name, c in calls_in(formula).items()})
