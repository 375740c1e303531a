"""Formulas that take only whole multiples of a *spacing*, and guards on them.

Sums and products of such formulas have a spacing too, and so has a piecewise call whose possible
results all have one. Take a guard s z + c ≥ 0, where s > 0 and z is whole. It holds just if z ≥ k,
with k = ⌈-c/s⌉, and so just if z - k + 1/2 ≥ 0. In that form it is never within 1/2 of 0, so an
enclosure with some slack decides it. It may also be negated, with its branches exchanged, and
sign(s z) is clip(z, -1, 1). None of this changes a value while each variable keeps to its spacing.
"""

from collections.abc import Callable
from functools import reduce
from math import prod

from flint import fmpq

from bcverify.model.formula import Atom, Call, Formula, Walk
from bcverify.model.functions import PIECEWISE, call

_FINEST = 2**256
"""An atom with a finer spacing than 1 over this counts as having none."""


class Lattice(Walk[fmpq | None]):
    """The algebra of spacings. That of an atom is 1/n, or 0 if it is always 0, or else None."""

    def __init__(self, spacing: Callable[[int], fmpq | None]) -> None:
        super().__init__()
        self._spacing, self._exact = spacing, dict[Atom, Formula]()

    def variable(self, i: int) -> fmpq | None:
        return _unit([self._spacing(i)])

    def call(self, call: Call) -> fmpq | None:
        if call.function not in PIECEWISE:
            return None
        if call.function == "sign":
            return fmpq(1)
        results = call.arguments[1:] if call.function == "if" else call.arguments
        return _unit([*map(self.spacing, results)])

    def spacing(self, f: Formula) -> fmpq | None:
        units = {atom: unit for atom in f.atoms if (unit := self.image(atom)) is not None}
        if len(units) < len(f.atoms):
            return None
        terms = (prod((units[a] ** k for a, k in m), start=c) for m, c in f.terms.items())
        return reduce(fmpq.gcd, terms, fmpq(0))

    def margin(self, g: Formula) -> Formula | None:
        """The z - k + 1/2 that is ≥ 0 just where g is, if there is one."""
        if not (spacing := self.spacing(z := g - g[()])):
            return None
        return z * (1 / spacing) + (fmpq(1, 2) - (-g[()] / spacing).ceil())

    def with_margins(self, f: Formula) -> Formula:
        """The same function, with a margin in each guard that can have one."""
        if all(self._with_margins(c) == Formula.atom(c) for c in f.calls):
            return f
        return f.substitute(self._with_margins)

    def _with_margins(self, atom: Atom) -> Formula:
        if isinstance(atom, Call) and atom not in self._exact:
            self._exact[atom] = self._rewritten(atom, *map(self.with_margins, atom.arguments))
        return self._exact.get(atom) or Formula.atom(atom)

    def _rewritten(self, old: Call, first: Formula, *others: Formula) -> Formula:
        """The sign of a guard does not depend on the order of the variables."""
        if old.function == "sign" and (spacing := self.spacing(first)):
            return call("clip", first * (1 / spacing), Formula.of(-1), Formula.of(1))
        if old.function == "if" and (g := self.margin(first)):
            rises = (sum(g.terms.values(), -g[()]) or -g[()]) > 0
            return call("if", g, *others) if rises else call("if", -g, *others[::-1])
        if (first, *others) == old.arguments:
            return Formula.atom(old)
        return call(old.function, first, *others, output=old.output)


def _unit(spacings: list[fmpq | None]) -> fmpq | None:
    """A spacing of an atom that serves for all of these."""
    known = [spacing for spacing in spacings if spacing is not None]
    common = reduce(fmpq.gcd, known, fmpq(0))
    return (
        None if len(known) < len(spacings) or common.q > _FINEST else common and fmpq(1, common.q)
    )
