"""A scheme's obligations as a block semidefinite program, with the way back to a certificate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from bcverify.families.scheme import ONE, Role, Shape
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Exponent, Polynomial, ring
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.numeric.floats import to_exact
from bcverify.proof.certificate import Certificate, Rejected, Term, Witness
from bcverify.proof.checker import scheme_of
from bcverify.proof.obligations import Obligation, Values, obligations
from bcverify.proof.witness import check_witness
from bcverify.solvers.program import Constraint, Iterate, Program
from bcverify.sos.equilibria import find_equilibria, separating_cover
from bcverify.sos.focus import template_frame
from bcverify.sos.gram import up_to_degree
from bcverify.sos.pattern import Layout, pattern_of
from bcverify.sos.region import Region, Square
from bcverify.sos.relevance import relevant_variables
from bcverify.sos.rounding import absorb, round_square
from bcverify.sos.template import Image, Template, in_basis

_SCALING = 0.75
"""Large rows are divided by this power of their size. P B can be huge where f throws the state far
away, but the solver then keeps it well below what the template allows."""


class Infeasible(Exception):
    """A condition has terms that no sum of squares has, and no unknown can cancel them."""


@dataclass(frozen=True)
class _Identity:
    """known + Σ images = Σ squares: one obligation, in its region's frame and basis."""

    obligation: Obligation
    region: Region
    known: Image
    images: dict[int, Image]
    layout: Layout
    squares: list[Square]

    def stray_rows(self) -> list[Exponent]:
        """Terms that must vanish exactly, since no square can match them."""
        terms = {a for image in (self.known, *self.images.values()) for a in image.support}
        return sorted(terms.difference(self.layout.rows))

    def witness(self, terms: tuple[Term, ...]) -> Witness:
        return self.region.witness(self.obligation, terms)


class Lowering:
    """Functions in `fixed` are given; the others are unknown polynomials of this degree."""

    def __init__(
        self,
        problem: Problem,
        family: str,
        shape: Shape,
        degree: int,
        skips_unsafe: bool,
        fixed: Mapping[str, Polynomial] | None = None,
    ) -> None:
        self._problem, self._family, self._shape, self._degree = problem, family, shape, degree
        self._scheme = scheme = scheme_of(problem, family, shape)
        self._fixed = dict(fixed or {})
        n, frame = len(problem.system.variables), template_frame(problem)
        repeats = [c for c in scheme.conditions if c.role is Role.REPEAT]
        tight = any(scheme.risk.keys().isdisjoint(c.bound) for c in repeats)
        self._zeros = find_equilibria(problem, frame) if tight else []
        self._cover = separating_cover(problem, skips_unsafe, self._zeros)
        exponents = [] if self._fixed else up_to_degree(degree, relevant_variables(problem))
        self._template = Template(problem.system, frame, scheme, exponents, self._fixed)
        unknown = dict.fromkeys([*scheme.functions, *scheme.constants], fmpq(0))
        self._known = Values(
            n, self._fixed, {k: v for k, v in unknown.items() if k not in self._fixed}
        )
        self._regions: dict[object, Region] = {}
        self._plain: list[Witness] = []

        duties = [o for o in obligations(problem, scheme, self._cover) if not self._is_plain(o)]
        anywhere, zero = Piece(tuple(Interval(c, c) for c in frame.centre)), ring(n).constant(0)
        duties += [Obligation(c, 0, anywhere, zero, ((ONE, c, 0),), None) for c in scheme.constants]
        self._identities = self._match(duties)
        constraints, self._scales = zip(*map(_constraint, self._identities), strict=True)
        self.program = Program(self._template.costs(), constraints)

    def _region(self, obligation: Obligation) -> Region:
        piece = obligation.region
        zeros = [z for z in self._zeros if obligation.role is Role.REPEAT and z in piece]
        key = (piece.box, piece.formulas, bool(zeros))
        if key not in self._regions:
            self._regions[key] = Region(piece, self._template.frame, zeros[0] if zeros else None)
        return self._regions[key]

    def _is_plain(self, obligation: Obligation) -> bool:
        """Keep the witness of a known polynomial that needs no solver, and so no slack."""
        if any(name not in self._fixed for _, name, _ in obligation.summands):
            return False
        p, region = self._known.polynomial(obligation), self._region(obligation)
        origin = ((0,) * len(region.frame.centre),)
        itself = [i for i, g in enumerate(region.piece.constraints()) if g == p][:1]
        terms = tuple(Term((i,), ONE, origin, 0, ((1,),)) for i in itself)
        witness = region.witness(obligation, terms)
        try:
            check_witness(p, region.piece, witness)
        except Rejected:
            return False
        self._plain.append(witness)
        return True

    def _identity(self, obligation: Obligation) -> _Identity:
        region = self._region(obligation)
        frame, basis = region.frame, region.basis
        given = self._known.polynomial(obligation) if self._fixed else obligation.offset
        known = Image([given if given.is_constant() else in_basis(frame.to_local(given), basis)])
        images = self._template.images(obligation.summands, frame, basis)
        support = frozenset(a for image in (known, *images.values()) for a in image.support)
        return _Identity(obligation, region, known, images, *region.layout(support, self._degree))

    def _match(self, duties: Sequence[Obligation]) -> list[_Identity]:
        """Narrow the template until each term of each obligation can be matched by a square."""
        while True:
            identities, narrowed = [], False
            for obligation in duties:
                identity = self._identity(obligation)
                if stray := identity.stray_rows():
                    if not set(stray).isdisjoint(identity.known.support):
                        raise Infeasible(f"condition {obligation} cannot be a sum of squares")
                    self._template.restrict(identity.images, stray)
                    narrowed = True
                identities.append(identity)
            if not narrowed:
                self._plain += [i.witness(()) for i in identities if not i.squares]
                return [identity for identity in identities if identity.squares]

    def certificate(self, iterate: Iterate) -> Certificate:
        functions, constants = self._template.values(iterate.free)
        functions = {name: (functions | self._fixed)[name] for name in self._scheme.functions}
        values = Values(len(self._problem.state.box), functions, constants)
        witnesses = list(self._plain)
        solved = zip(self._identities, self._scales, iterate.factors, iterate.margins, strict=True)
        for identity, scale, factors, margin in solved:
            obligation, region = identity.obligation, identity.region
            if obligation.condition in constants:  # the checker reads a constant's sign directly
                continue
            pairs = zip(identity.squares, factors, strict=True)
            terms = tuple(round_square(square, factor, margin, scale) for square, factor in pairs)
            if not identity.layout.on_box:
                terms = absorb(values.polynomial(obligation), region, terms, margin)
            witnesses.append(identity.witness(terms))
        return Certificate(
            self._family, self._shape, self._cover, constants, functions, tuple(witnesses)
        )


def _constraint(identity: _Identity) -> tuple[Constraint, fmpq]:
    """The identity divided by a power of two, and that power."""
    rows = {a: i for i, a in enumerate(identity.layout.rows)}
    rhs = identity.known.matrix(rows)[:, 0]
    parts = [image.matrix(rows) for image in identity.images.values()]
    free = -np.hstack([np.empty((len(rows), 0)), *parts])
    size = max(np.abs(free).max(initial=0), np.abs(rhs).max()) or 1.0
    scale = to_exact(size**_SCALING if size > 1 else size, bits=1)
    pattern = pattern_of(identity.layout)
    return Constraint(
        pattern, tuple(identity.images), free / float(scale), rhs / float(scale)
    ), scale
