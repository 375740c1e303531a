"""The exact checker. It rebuilds every condition from the problem and computes the bound."""

from collections.abc import Collection
from dataclasses import dataclass

from flint import fmpq

from bcverify.families import FAMILIES
from bcverify.families.scheme import Scheme, Shape, ShapeError, Weights
from bcverify.model.distributions import MissingMomentError
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate, Rejected
from bcverify.proof.obligations import Values, obligations
from bcverify.proof.witness import check_witness


@dataclass(frozen=True)
class Proof:
    """What an accepted certificate proves, and what the paper's formula gives on it."""

    bound: fmpq
    paper_bound: fmpq | None


def scheme_of(problem: Problem, family: str, shape: Shape) -> Scheme:
    if family not in FAMILIES:
        raise Rejected(f"family: there is no family '{family}'")
    if FAMILIES[family].needs_determinism and not problem.system.is_deterministic:
        raise Rejected(f"family: {family} holds only for a system without noise")
    try:
        return FAMILIES[family].scheme(shape, problem.horizon)
    except ShapeError as error:
        raise Rejected(str(error)) from None


def check_certificate(problem: Problem, certificate: Certificate) -> Proof:
    """Raises `Rejected`, or `LimitError` when the check would grow past a stated limit."""
    scheme = scheme_of(problem, certificate.family, certificate.shape)
    _require_names("functions", certificate.functions, scheme.functions)
    _require_names("constants", certificate.constants, scheme.constants)
    for name, value in certificate.constants.items():
        if value < 0:
            raise Rejected(f"constants: {name} must not be negative")
    _check_conditions(problem, scheme, certificate)

    def bound(risk: Weights) -> fmpq:
        total = sum((w * certificate.constants[name] for name, w in risk.items()), fmpq(0))
        return max(1 - total, fmpq(0))

    paper = bound(scheme.paper_risk) if scheme.paper_risk and problem.horizon is None else None
    proved = bound(scheme.risk)
    # Without noise a run is safe with probability 0 or 1.
    return Proof(fmpq(1) if proved and problem.system.is_deterministic else proved, paper)


def check_refutation(problem: Problem, start: Point) -> None:
    """Accept a start that fails at time 0."""
    if not (any(start in piece for piece in problem.initial) and problem.fails_at(start)):
        raise Rejected("counterexample: the point is not a start that fails")


def _require_names(field: str, given: Collection[str], needed: Collection[str]) -> None:
    for name in sorted(set(given) ^ set(needed)):
        raise Rejected(f"{field}: {name} is {'not used' if name in given else 'missing'}")


def _check_conditions(problem: Problem, scheme: Scheme, certificate: Certificate) -> None:
    witnesses = {}
    for witness in certificate.witnesses:
        if (witness.condition, witness.piece) in witnesses:
            raise Rejected(
                f"condition '{witness.condition}' on piece {witness.piece}: two witnesses"
            )
        witnesses[witness.condition, witness.piece] = witness
    values = Values(problem.system, certificate.functions, certificate.constants)
    for obligation in obligations(problem, scheme, certificate.cover):
        try:
            if (obligation.condition, obligation.piece) not in witnesses:
                raise Rejected("its witness is missing")
            witness = witnesses.pop((obligation.condition, obligation.piece))
            check_witness(values.polynomial(obligation), obligation.region, witness)
        except (Rejected, MissingMomentError) as error:
            raise Rejected(f"condition {obligation}: {error}") from None
    for condition, piece in witnesses:
        raise Rejected(f"witnesses: there is no condition '{condition}' on piece {piece}")
