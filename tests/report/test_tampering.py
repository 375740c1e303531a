import json
import random
import re
from fractions import Fraction

import pytest

from bcverify.model.errors import Rejected
from bcverify.report.reader import parse_report
from bcverify.report.verify import verify_report
from bcverify.spec.errors import InputError
from tests.report.generate import stored, verify, with_value
from tests.report.oracle import supported_bound
from tests.spec.base import HORIZON, read
from tests.spec.generate import random_slot

CONDITION = r"condition '\w+ B_\d' on piece \d"


def swap_terms(witnesses):
    first, second, *rest = witnesses
    return [first | {"terms": second["terms"]}, second | {"terms": first["terms"]}, *rest]


TAMPERED = [
    ("ibc", "bound", 1, "^bound: "),
    ("ibc", "bound_exact", lambda b: str(Fraction(b) + Fraction(1, 10**99)), "^bound_exact: "),
    ("ibc", "paper_bound", 0.1, "^paper_bound: .* does not apply"),
    ("conditional", "paper_bound", lambda bound: bound + 1e-12, "^paper_bound: .* claims more"),
    ("conditional", "status", "proved", "^status: "),
    ("conditional", "problem.on_exit", "stop", "condition 'nonnegative B_1'"),
    ("unknown", "status", "proved", "^status: "),
    ("unknown", "status", "conditional", "^status: "),
    ("unknown", "status", "refuted", "^status: "),
    ("unknown", "bound", 1e-300, "^bound: "),
    ("refuted", "counterexample.x", "0.999", "^counterexample: "),
    ("refuted", "counterexample.x", "1.5", "^counterexample: "),
    ("refuted", "counterexample", None, "^status: "),
    ("ibc", "certificate", None, "^status: "),
    ("ibc", "certificate.functions.B_1", lambda text: text + " - 0.001*x^2", CONDITION),
    ("ibc", "certificate.functions", lambda f: {"B_0": f["B_0"]}, "^functions: B_1 is missing"),
    ("ibc", "certificate.constants.gamma", "0", "condition 'initial B_0'"),
    ("ibc", "certificate.constants.s", "-1", "^constants: s must not be negative"),
    ("ibc", "certificate.alpha.0", "-0.5", "^alpha: "),
    ("ibc", "certificate.alpha", [], "^alpha: "),
    ("kibc2", "certificate.beta.0", "0", "^beta: "),
    ("invariant", "certificate.beta.0", "2", "^beta: "),
    ("ibc", "certificate.ell", -1, "^ell: "),
    ("kbc", "certificate.k", 0, "^k: "),
    ("ibc", "certificate.degree", 1, "^degree: "),
    ("ibc", "certificate.family", "magic", "^family: "),
    ("ibc", "problem.dynamics.x", "0.9*x + 0.1*w", CONDITION),
    ("ibc", "problem.noise.w.std", "2", CONDITION),
    ("ibc", "problem.noise.w.mean", "1", CONDITION),
    ("ibc", "problem.sets.initial.x", ["-0.1", "0.9"], "condition 'initial B_0'"),
    ("ibc", "problem.sets.unsafe.x", ["0.5", "2"], "condition 'unsafe B_0'"),
    ("ibc", "problem.sets.state.x", ["-inf", "inf"], CONDITION),
    ("ibc", "problem.horizon", 11, "^bound: "),
    ("ibc", "problem.horizon", None, "^constants: s is not used"),
    ("ibc", "problem.on_exit", "unsafe", "condition 'exit B_1'"),
    ("chain", "problem.sets.unsafe.x", ["0.1", "2"], "condition 'disjoint'"),
    ("ibc", "certificate.witnesses", lambda all: all[1:], CONDITION + ": its witness is missing"),
    ("ibc", "certificate.witnesses", lambda all: all + all[:1], CONDITION + ": two witnesses"),
    ("ibc", "certificate.witnesses", lambda all: [*all, all[0] | {"piece": 7}], "^witnesses: "),
    ("ibc", "certificate.witnesses", swap_terms, CONDITION),
    ("ibc", "certificate.witnesses.0.terms.0.scale", "-1", CONDITION),
    ("ibc", "certificate.witnesses.0.terms.0.multiplier", [-1], CONDITION),
    ("ibc", "certificate.witnesses.0.terms.0.dominant", [[0, 0, "-1"]], "diagonally dominant"),
    ("ibc", "certificate.witnesses.0.frame.radius", ["0"], "frame"),
]


@pytest.mark.parametrize(("name", "path", "value", "reason"), TAMPERED)
def test_tampering_is_rejected_by_name(name, path, value, reason):
    with pytest.raises(Rejected, match=reason):
        verify(with_value(stored(name), path, value))


def test_a_bound_raised_by_less_than_a_double_can_show():
    document = stored("ibc")
    raised = f"0.{Fraction(document['bound_exact']) * 10**40 // 1 + 1}"
    text = json.dumps(document | {"bound": "?"}).replace('"?"', raised)
    with pytest.raises(Rejected, match=r"^bound: "):
        verify_report(parse_report(text, "edited.json"))


def test_a_file_may_claim_less():
    modest = stored("ibc") | {"status": "unknown", "bound": 0, "bound_exact": "0"}
    assert str(verify(modest).bound) == stored("ibc")["bound_exact"]


def test_the_problem_must_be_that_of_the_spec():
    assert verify(stored("ibc"), read().problem).status == "proved"
    with pytest.raises(Rejected, match="problem: horizon differs"):
        verify(stored("ibc"), read(HORIZON, "horizon: 9").problem)


def nudged(rng, value):
    """One number of the value, changed by a little or a lot."""
    change = rng.choice([-1, 1]) * Fraction(1, 10 ** rng.choice([0, 1, 2, 4, 8, 14]))
    if type(value) is int:
        return value + (round(value * change) or rng.choice([-1, 1]))
    numbers = list(re.finditer(r"(?<![\w^./])\d[\d./]*", value)) if isinstance(value, str) else []
    if not numbers:
        return value
    number = rng.choice(numbers)
    new = Fraction(number[0]) * (1 + change) or abs(change)
    return f"{value[: number.start()]}{new}{value[number.end() :]}"


@pytest.mark.parametrize("name", ["bc", "ibc", "chain"])
def test_a_mutant_is_rejected_or_still_valid(name):
    rng, survivors, rejected = random.Random(name), 0, 0
    for _ in range(250):
        mutant = stored(name) | {"bound": 0, "bound_exact": "0"}
        problem, certificate = mutant["problem"], mutant["certificate"]
        parts = [problem, certificate, certificate["functions"], certificate["constants"]]
        for _ in range(rng.choice([1, 1, 2])):
            parent, key = random_slot(rng, rng.choice(parts))
            parent[key] = nudged(rng, parent[key])
        if (problem, certificate) == (stored(name)["problem"], stored(name)["certificate"]):
            continue
        try:
            bound = verify(mutant).bound
        except (Rejected, InputError):
            rejected += 1
            continue
        survivors += 1
        supported = supported_bound(mutant)
        assert supported is not None and Fraction(str(bound)) <= supported, mutant
    assert survivors >= 10 and rejected >= 50


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("certificate.constants.gamma", "0"),
        ("certificate.constants.s", "0"),
        ("problem.noise.w.std", "2"),
        ("problem.sets.unsafe.x", ["0.5", "2"]),
    ],
)
def test_the_independent_evaluation_sees_false_certificates(path, value):
    assert supported_bound(with_value(stored("ibc"), path, value)) is None
