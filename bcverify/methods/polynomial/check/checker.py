"""The exact checker. It rebuilds every condition from the problem and computes the bound."""

from collections.abc import Collection
from math import comb

from flint import fmpq

from bcverify.model.distributions import MissingMomentError
from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_LEAF_VARIABLES, MAX_TERMS, require_at_most
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.proof.leaf import Checker, require_covered
from bcverify.proof.node import Checked
from .certificate import Certificate
from .families import family_of
from .families.scheme import Scheme, Shape, Weights
from .modes import Mode, modes_of
from .obligations import Values, obligations, place
from .witness import check_witness


def scheme_of(problem: Problem, family: str, shape: Shape) -> Scheme:
    found = family_of(family, problem.traits)
    require_covered(problem, found.covers, f"family: {family}")
    return found.scheme(shape, problem.horizon, problem.traits)


def _work(problem: Problem, certificate: Certificate) -> int:
    """About the work of a check: each witness's condition and squares, and each band."""
    system, n = problem.system, len(problem.state.box)
    steps = 1 if certificate.family == "chain" else max(certificate.shape.k, 1)
    degree = certificate.degree * max(1, *(f.degree for f in system.step)) ** steps
    condition = min(comb(n + min(degree, MAX_TERMS), n), MAX_TERMS)
    sizes = [len(term.gram_basis) for w in certificate.witnesses for term in w.terms]
    squares = sum(100 + size**2 + size**3 // 200 for size in sizes)
    bands = sum(case.size for case in certificate.cases)
    return len(certificate.witnesses) * (200 + condition) + squares + 1_000 * bands


def _check(problem: Problem, certificate: Certificate) -> Checked:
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
    if certificate.stated_degree is not None and certificate.degree > certificate.stated_degree:
        raise Rejected(f"degree: a function has a degree above {certificate.stated_degree}")

    def total(risk: Weights) -> fmpq:
        return sum((w * certificate.constants[name] for name, w in risk.items()), fmpq(0))

    published = problem.horizon is None and problem.system.is_polynomial
    paper = max(1 - total(scheme.paper_risk), fmpq(0)) if scheme.paper_risk and published else None
    return Checked(problem, certificate, total(scheme.risk), paper_bound=paper)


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


CHECKER = Checker(lambda name, traits: family_of(name, traits).covers, _work, _check)
