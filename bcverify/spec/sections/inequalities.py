"""The entries of a `where`, as polynomials in the state variables that are ≥ 0."""

from collections.abc import Iterator

from flint import fmpq

from bcverify.model.formula import Call, Formula, Monomial
from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.ranges import bounds
from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Terms
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import printable, quote, with_article

Coefficients = dict[Monomial, Terms]
"""For each monomial in the variables, its coefficient: the terms of a constant."""

_HALF = fmpq(1, 2)
_UNION = "for a union, such as abs(x) >= 1, list two pieces: [{where: x >= 1}, {where: x <= -1}]"
_FIXES: dict[object, str] = {
    "abs": _UNION,
    "max": _UNION,
    "min": _UNION,
    "pow": "multiply both sides by a divisor, or square them to be rid of a root",
}


def polynomials(terms: Terms, states: int, scope: Scope) -> Iterator[Coefficients]:
    """Those that are all ≥ 0 just where this formula is."""
    waiting = [Formula(terms)]
    while waiting:
        g = waiting.pop()
        if max(g.variables, default=-1) >= states:
            name = list(scope.names.numbers)[max(g.variables)]
            kind = scope.names.kinds[name]
            raise fault(
                f"{quote(name)} is {with_article(kind)}; a set can speak only of state variables"
            )
        call = next((call for call in g.calls if call.variables), None)
        if call is None:
            yield {m: c.terms for m, c in g.collected(lambda a: isinstance(a, int)).items()}
        else:
            scope.budget.spend(8 * len(g.terms) + len(call.key))
            waiting += reversed(_cases(g, call, scope))


def _cases(g: Formula, call: Call, scope: Scope) -> list[Formula]:
    """r - max(a, b) is ≥ 0 just if r - a and r - b are, and r - norm(x) just if r² - x'x is."""
    alone = ((call, 1),)
    c, rest = g[alone], Formula({m: c for m, c in g.terms.items() if m != alone})
    if call not in rest.calls and call.function in (("abs", "max") if c < 0 else ("min",)):
        first = call.arguments[0]
        return [
            rest + z * c for z in (first, -first if call.function == "abs" else call.arguments[1])
        ]
    if call.function == "pow" and call.arguments[1].number == _HALF and rest.number is not None:
        z, radius = call.arguments[0], -rest.number / c
        scope.budget.spend_on_enclosing(z)
        if radius >= 0 and bounds(z, lambda _: Interval()) <= NONNEGATIVE:
            return [(z - radius**2) * (c / abs(c))]
    text = printable(format_formula(Formula.atom(call), list(scope.names.numbers)))
    fix = _FIXES.get(call.function, "solve for its argument, as x <= log(2) does for exp(x) <= 2")
    raise fault(f"an inequality must be polynomial in the states, and {text} is not; {fix}")
