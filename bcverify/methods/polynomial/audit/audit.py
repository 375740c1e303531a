"""The verdict on a candidate: a certificate, exact points that refute it, or neither."""

from pathlib import Path

from flint import fmpq

from bcverify.batch.auditing import Audit, Violation
from bcverify.model.distributions import MissingMomentError
from bcverify.model.limits import LimitError
from bcverify.model.problem import Problem
from bcverify.report.result import Result
from bcverify.show.notation import Notation, rounded
from bcverify.spec.errors import InputError
from bcverify.workers.limit import TimeLimit
from ..check.checker import scheme_of
from ..show.certificate import inequality
from .claim import read_claim
from .proving import prove_functions
from .shortfalls import Shortfall, shortfalls

_OUTSIDE = (
    " This point is outside the state set. It lies in a box around all that a run can land on, "
    "where the proof needs the condition; no run need reach the point itself."
)


def audit_file(problem: Problem, path: Path, limit: TimeLimit) -> Audit:
    claim = limit.run(read_claim, path, problem)
    scheme = scheme_of(problem, claim.family, claim.shape)
    try:
        found = limit.run_apart(shortfalls, problem, scheme, claim.functions, claim.constants)
    except (LimitError, MissingMomentError) as error:
        raise InputError(claim.source, "functions", str(error)) from None
    broken = [_violation(problem, s, {}) for s in found if s.constant is None]
    overclaimed = [
        _violation(problem, s, {name: value})
        for name, value in claim.constants.items()
        for s in found
        if s.constant == name and s.least > value
    ]
    refutation = Audit(Result(problem, notes=claim.notes), broken + overclaimed, refuted=True)
    # Finer bands may shrink the box of landings, and so leave out a point outside the state set.
    if any(violation.in_state_set or problem.system.is_polynomial for violation in broken):
        return refutation
    largest = {s.constant: s for s in sorted(found, key=lambda s: s.least) if s.constant}
    least_risk = sum((scheme.risk[name] * s.least for name, s in largest.items()), fmpq(0))
    if least_risk >= 1:
        costly = [_violation(problem, s, {c: fmpq(0)}, claimed=False) for c, s in largest.items()]
        note = "With these least constants the risk is at least 1, so no bound above 0 is left."
        return Audit(Result(problem, notes=(note, *claim.notes)), costly, refuted=True)

    attempt = prove_functions(problem, claim, least_risk, limit)
    if attempt.proof:
        changed = f"The certificate is not of the functions exactly as given: {attempt.reason}."
        as_given = attempt.proof.node.functions == claim.functions
        notes = claim.notes if as_given else (changed, *claim.notes)
        result = Result(problem, attempt.proof, attempts=(attempt,), notes=notes)
    elif broken:
        return refutation
    else:
        note = (
            f"No point was found that refutes the functions, and no proof ({attempt.reason}). "
            "They may hold with no room to spare, or fail on a very small set. Try them with a "
            "horizon, or let `bcverify synth` find others."
        )
        result = Result(problem, attempts=(attempt,), notes=(note, *claim.notes))
    return Audit(result, overclaimed, refuted=False)


def _violation(
    problem: Problem, shortfall: Shortfall, constants: dict[str, fmpq], claimed: bool = True
) -> Violation:
    n, obligation = Notation(problem.system.variables), shortfall.obligation
    amount = shortfall.amount - shortfall.weight * sum(constants.values(), fmpq(0))
    point, inside, exact = shortfall.point, shortfall.in_state_set, shortfall.exact
    at = ", ".join(f"{name} = {n.number(x)}" for name, x in point.items())
    stated = inequality(obligation, n)
    condition = f"{stated} (condition '{obligation.condition}')"
    if not obligation.summands:
        sentence = f"The start {at} fails at time 0, whatever the functions are."
    elif not claimed:
        sentence = (
            f"At {at}, {condition} needs {shortfall.constant} >= {_both(shortfall.least, n)}."
        )
    else:
        by = _both(amount, n) if exact else f"at least {_both(amount, n)}"
        given = "".join(f"With the claimed {k} = {n.number(c)}, " for k, c in constants.items())
        sentence = f"{given}{condition} fails at {at}, by {by}."
        sentence += "" if inside or obligation.role else _OUTSIDE
    return Violation(
        obligation.condition, stated, point, amount, exact, constants, inside, sentence
    )


def _both(x: fmpq, n: Notation) -> str:
    """The exact number, and a short one beside it if it is long."""
    exact = n.number(x)
    return exact if len(exact) <= 12 else f"{exact} (about {n.number(rounded(x, 4))})"
