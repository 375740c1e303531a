"""A candidate as a block semidefinite program, with the way back to a certificate."""

from collections.abc import Mapping, Sequence

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.interval import point
from bcverify.model.polynomial import Polynomial, ring
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.solvers.program import Iterate, Program
from ...check.certificate import Certificate, Term, Witness
from ...check.checker import scheme_of
from ...check.families.scheme import ONE, Role
from ...check.obligations import Obligation, Values
from ...check.witness import check_witness
from ..template import Template
from .ansatz import Ansatz, Columns, in_basis
from .gram import up_to_degree
from .identity import Identity, absorb, round_square
from .region import Domain
from .requirements import relevant_variables, requirements_of


class Lowering:
    """The program of a template. Functions in `fixed` are given, and the others are unknown."""

    def __init__(
        self, problem: Problem, candidate: Template, fixed: Mapping[str, Polynomial] | None = None
    ) -> None:
        self._problem, self._candidate = problem, candidate
        self._regions: dict[object, Domain] = {}
        self._plain: list[Witness] = []

        self._needs = requirements_of(problem, candidate)
        self._settled = self._settle(fixed or {})
        self._ansatz = self._unknowns()
        unsolved = [o for o in self._needs.obligations if not self._is_plain(o)]
        self._identities = self._match(unsolved + self._signs_of_constants())
        scaled = (identity.constraint(self._needs.scheme.risk) for identity in self._identities)
        constraints, self._scales = zip(*scaled, strict=True)
        self.program = Program(self._ansatz.costs(), constraints)

    def _settle(self, fixed: Mapping[str, Polynomial]) -> dict[str, Polynomial]:
        """What is not left to the solver. If no run can land on a failure, all is 0."""
        scheme, n = self._needs.scheme, len(self._problem.state.box)
        zeros = dict.fromkeys([*scheme.functions, *scheme.constants], ring(n).constant(0))
        self._known = Values(n, zeros | dict(fixed), {})
        idle = all(o.offset.is_zero() for o in self._needs.obligations if o.summands)
        return dict(fixed) or (zeros if idle else {})

    def _unknowns(self) -> Ansatz:
        needs = self._needs
        frames = {name: f for name, f in needs.frames.items() if name not in self._settled}
        used = relevant_variables(self._problem, needs.cover)
        exponents = up_to_degree(self._candidate.degree, used) if frames else []
        return Ansatz(needs.scheme, frames, exponents, needs.whole)

    def _signs_of_constants(self) -> list[Obligation]:
        centre = self._needs.whole.centre
        anywhere, zero = Piece(tuple(map(point, centre))), ring(len(centre)).constant(0)
        names = self._needs.scheme.constants
        return [Obligation(c, 0, anywhere, zero, ((ONE, c, 0),)) for c in names]

    def _region(self, obligation: Obligation) -> Domain:
        piece, needs = obligation.region, self._needs
        zeros = [z for z in needs.zeros if obligation.role is Role.REPEAT and z in piece]
        frames = [needs.frames[name] for _, name, _ in obligation.summands if name in needs.frames]
        key = (piece.box, piece.formulas, frames[-1] if frames else needs.whole, bool(zeros))
        if key not in self._regions:
            self._regions[key] = Domain(piece, key[2], zeros[0] if zeros else None)
        return self._regions[key]

    def _is_plain(self, obligation: Obligation) -> bool:
        """Keep the witness of a known polynomial that needs no solver, and so no slack."""
        if any(name not in self._settled for _, name, _ in obligation.summands):
            return False
        p, region = self._known.polynomial(obligation), self._region(obligation)
        terms = region.plain_terms(p)
        try:
            check_witness(p, region.piece, witness := region.witness(obligation, terms))
        except Rejected:
            return False
        self._plain.append(witness)
        return True

    def _identity(self, obligation: Obligation) -> Identity:
        region = self._region(obligation)
        frame, basis = region.frame, region.basis
        given = obligation.offset.project_to_context(ring(len(frame.centre)))
        given = self._known.polynomial(obligation) if self._settled else given
        known = Columns([given if given.is_constant() else in_basis(frame.to_local(given), basis)])
        images = self._ansatz.images(obligation, frame, basis, region.is_box)
        support = frozenset(a for image in (known, *images.values()) for a in image.support)
        layout = region.layout(support, self._candidate.degree)
        return Identity(obligation, region, known, images, *layout)

    def _match(self, unsolved: Sequence[Obligation]) -> list[Identity]:
        """Narrow the template until each term of each obligation can be matched by a square."""
        while True:
            identities, narrowed = [], False
            for obligation in unsolved:
                identity = self._identity(obligation)
                exact = self._candidate.conserved and obligation.role is Role.REPEAT
                if stray := sorted(identity.terms) if exact else identity.stray_rows():
                    if not set(stray).isdisjoint(identity.known.support):
                        raise Rejected(f"condition {obligation} cannot be a sum of squares")
                    self._ansatz.restrict(identity.images, stray)
                    narrowed = True
                identities.append(identity)
            if not narrowed:
                self._plain += [i.witness(()) for i in identities if not (i.squares and i.terms)]
                return [i for i in identities if i.squares and i.terms]

    def certificate(self, iterate: Iterate) -> Certificate:
        problem, candidate, needs = self._problem, self._candidate, self._needs
        functions, constants = self._ansatz.values(iterate.free)
        functions = {name: (functions | self._settled)[name] for name in needs.scheme.functions}
        names = scheme_of(problem, candidate.family, candidate.shape).constants
        constants = {c: fmpq(0) if c in self._settled else constants.get(c, fmpq(0)) for c in names}
        values = Values(len(problem.state.box), functions, constants)
        witnesses = list(self._plain)
        solved = zip(self._identities, self._scales, iterate.factors, iterate.margins, strict=True)
        for identity, scale, factors, margin in solved:
            obligation, region = identity.obligation, identity.region
            if obligation.condition in constants:  # the checker reads a constant's sign directly
                continue
            pairs = zip(identity.squares, factors, strict=True)
            terms: tuple[Term, ...] = tuple(round_square(s, f, margin, scale) for s, f in pairs)
            if not identity.layout.on_box:
                terms = absorb(values.polynomial(obligation), region, terms, margin)
            witnesses.append(identity.witness(terms))
        return Certificate(
            candidate.family,
            candidate.shape,
            needs.cover,
            constants,
            functions,
            tuple(witnesses),
            needs.cases,
        )
