"""The exact checker. It rebuilds every condition from the problem and computes the bound."""

from collections.abc import Collection
from dataclasses import dataclass
from math import comb

from flint import fmpq

from bcverify.families import FAMILIES, family_of
from bcverify.families.scheme import Scheme, Shape, ShapeError, Weights
from bcverify.model.distributions import MissingMomentError
from bcverify.model.limits import MAX_LEAF_VARIABLES, MAX_TERMS, require_at_most
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.model.traits import Traits, uncovered
from bcverify.proof.certificate import Certificate, Rejected
from bcverify.proof.modes import Mode, modes_of
from bcverify.proof.obligations import Values, obligations, place
from bcverify.proof.witness import check_witness


@dataclass(frozen=True)
class Proof:
    """What an accepted certificate proves, and what the paper's formula gives on it."""

    bound: fmpq
    paper_bound: fmpq | None


def require_covered(problem: Problem, covers: Traits, what: str) -> None:
    if trait := uncovered(problem.traits, covers):
        raise Rejected(f"{what} does not cover {trait}")


def scheme_of(problem: Problem, family: str, shape: Shape) -> Scheme:
    if family not in FAMILIES:
        raise Rejected(f"family: there is no family '{family}'")
    found = family_of(family, problem.traits)
    require_covered(problem, found.covers, f"family: {family}")
    try:
        return found.scheme(shape, problem.horizon, problem.traits)
    except ShapeError as error:
        raise Rejected(str(error)) from None


def certificate_work(problem: Problem, certificate: Certificate) -> int:
    """About the work of a check: each witness's condition and squares, and each band."""
    system, n = problem.system, len(problem.state.box)
    steps = 1 if certificate.family == "chain" else max(certificate.shape.k, 1)
    degree = certificate.degree * max(1, *(f.degree for f in system.step)) ** steps
    condition = min(comb(n + min(degree, MAX_TERMS), n), MAX_TERMS)
    sizes = [len(term.gram_basis) for w in certificate.witnesses for term in w.terms]
    squares = sum(100 + size**2 + size**3 // 200 for size in sizes)
    bands = sum(case.size for case in certificate.cases)
    return len(certificate.witnesses) * (200 + condition) + squares + 1_000 * bands


def check_certificate(problem: Problem, certificate: Certificate) -> Proof:
    """Raises `Rejected`, or `LimitError` when the check would grow past a stated limit."""
    require_at_most(len(problem.state.box), MAX_LEAF_VARIABLES, "the variables of one certificate")
    scheme = scheme_of(problem, certificate.family, certificate.shape)
    _require_names("functions", certificate.functions, scheme.functions)
    _require_names("constants", certificate.constants, scheme.constants)
    for name, value in certificate.constants.items():
        if value < 0:
            raise Rejected(f"constants: {name} must not be negative")
    cover, n = certificate.cover, len(problem.state.box)
    sizes = {p.context().nvars() for p in certificate.functions.values()}
    if sizes.union(map(len, cover.regions.values())) - {n} or any(i >= n for i, _ in cover.cuts):
        raise Rejected(f"variables: the problem has {n}")
    _require_regions(problem, scheme, certificate)
    _check_conditions(problem, scheme, certificate)

    def bound(risk: Weights) -> fmpq:
        total = sum((w * certificate.constants[name] for name, w in risk.items()), fmpq(0))
        return max(1 - total, fmpq(0))

    published = problem.horizon is None and problem.system.is_polynomial
    paper = bound(scheme.paper_risk) if scheme.paper_risk and published else None
    proved = bound(scheme.risk)
    # Without noise a run is safe with probability 0 or 1, whatever the disturbances are.
    return Proof(fmpq(1) if proved and problem.system.is_deterministic else proved, paper)


def _require_names(field: str, given: Collection[str], needed: Collection[str]) -> None:
    for name in sorted(set(given) ^ set(needed)):
        raise Rejected(f"{field}: {name} is {'not used' if name in given else 'missing'}")


def _require_regions(problem: Problem, scheme: Scheme, certificate: Certificate) -> None:
    if regions := certificate.cover.regions:
        if not family_of(certificate.family, problem.traits).takes_regions:
            raise Rejected(f"regions: {certificate.family} takes none in this kind of time")
        _require_names("regions", regions, regions.keys() & scheme.functions)


def _check_conditions(problem: Problem, scheme: Scheme, certificate: Certificate) -> None:
    witnesses = {}
    for witness in certificate.witnesses:
        if (key := (witness.condition, witness.piece, witness.mode)) in witnesses:
            raise Rejected(f"condition {place(*key)}: two witnesses")
        witnesses[key] = witness
    trees = list(reversed(certificate.cases))

    def modes(piece: Piece) -> list[Mode]:
        if not trees:
            raise Rejected("modes: a piece has none")
        return modes_of(problem.system, piece, trees.pop())

    values = Values(len(problem.state.box), certificate.functions, certificate.constants)
    for obligation in obligations(problem, scheme, certificate.cover, modes):
        try:
            if (key := (obligation.condition, obligation.piece, obligation.mode)) not in witnesses:
                raise Rejected("its witness is missing")
            check_witness(values.polynomial(obligation), obligation.region, witnesses.pop(key))
        except (Rejected, MissingMomentError) as error:
            raise Rejected(f"condition {obligation}: {error}") from None
    for key in witnesses:
        raise Rejected(f"witnesses: there is no condition {place(*key)}")
    if trees:
        raise Rejected("modes: there are more trees than pieces")
