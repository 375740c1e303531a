"""One obligation as an identity between polynomials, and that as rows of a program."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from bcverify.families.scheme import ONE, Weights
from bcverify.model.polynomial import Exponent
from bcverify.numeric.floats import to_exact, to_float
from bcverify.proof.certificate import Term, Witness
from bcverify.proof.obligations import Obligation
from bcverify.solvers.program import Constraint
from bcverify.sos.pattern import Layout, pattern_of
from bcverify.sos.region import Region, Square
from bcverify.sos.template import Image

_SCALING = 0.75
"""Large rows are divided by this power of their size. P B can be huge where f throws the state far
away, but the solver then keeps it well below what the template allows."""


@dataclass(frozen=True)
class Identity:
    """known + Σ images = Σ squares, in the frame and basis of the obligation's region."""

    obligation: Obligation
    region: Region
    known: Image
    images: dict[int, Image]
    layout: Layout
    squares: list[Square]

    @property
    def terms(self) -> set[Exponent]:
        return {a for image in (self.known, *self.images.values()) for a in image.support}

    def stray_rows(self) -> list[Exponent]:
        """Terms that must vanish exactly, since no square can match them."""
        return sorted(self.terms.difference(self.layout.rows))

    def witness(self, terms: tuple[Term, ...]) -> Witness:
        return self.region.witness(self.obligation, terms)

    def constraint(self, risk: Weights) -> tuple[Constraint, fmpq]:
        """The identity divided by a power of two, and that power. `risk` is the scheme's.

        A step's dual variable is the law of the state, summed over the times at which it is used.
        """
        rows = {a: i for i, a in enumerate(self.layout.rows)}
        rhs = self.known.matrix(rows)[:, 0]
        parts = [image.matrix(rows) for image in self.images.values()]
        free = -np.hstack([np.empty((len(rows), 0)), *parts])
        size = max(np.abs(free).max(initial=0), np.abs(rhs).max()) or 1.0
        scale = to_exact(size**_SCALING if size > 1 else size, bits=1)
        pattern, groups = pattern_of(self.layout), tuple(self.images)
        uses = max((risk.get(name, ONE) for _, name, _ in self.obligation.summands), default=ONE)
        mass = to_float(uses * scale) if self.obligation.role else 0.0
        return Constraint(pattern, groups, free / float(scale), rhs / float(scale), mass), scale
