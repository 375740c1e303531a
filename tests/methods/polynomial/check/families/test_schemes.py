"""The families reduce to one another, give the paper's figures, and refuse bad shapes."""

import pytest
from flint import fmpq

from bcverify.methods.polynomial.check.families import FAMILIES
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.model.errors import Rejected
from bcverify.model.limits import LimitError

HORIZONS = [None, 0, 1, 2, 3, 4, 50]
HALF = fmpq(1, 2)


@pytest.mark.parametrize("horizon", HORIZONS)
@pytest.mark.parametrize("ell", range(4))
@pytest.mark.parametrize("name", ["kibc1", "kibc2"])
def test_k_of_1_gives_ibc(name, ell, horizon):
    shape = Shape(ell, 1, (fmpq(3), fmpq(1, 7), HALF)[:ell])
    assert FAMILIES[name].scheme(shape, horizon) == FAMILIES["ibc"].scheme(shape, horizon)


@pytest.mark.parametrize("horizon", HORIZONS)
@pytest.mark.parametrize("name", ["ibc", "kibc1", "kibc2", "kbc"])
def test_ell_of_0_and_k_of_1_give_bc(name, horizon):
    scheme, bc = (repr(FAMILIES[n].scheme(Shape(), horizon)) for n in (name, "bc"))
    assert scheme.replace("lambda_0", "gamma") == bc


def test_bc_is_the_classical_certificate():
    scheme = FAMILIES["bc"].scheme(Shape(), 10)
    conditions = [(c.role.value, c.function, c.steps, c.bound) for c in scheme.conditions]
    assert conditions == [
        ("initial", "B_0", 0, {"gamma": 1}),
        ("repeat", "B_0", 1, {"B_0": 1, "s": 1}),
    ]
    assert scheme.risk == {"gamma": 1, "s": 10}


@pytest.mark.parametrize(
    ("name", "shape", "risk", "paper_risk"),
    [
        ("ibc", Shape(2, 1, (fmpq(3), HALF)), {"gamma": 3}, {"gamma": fmpq(11, 2)}),
        ("kibc1", Shape(1, 3, (HALF,)), {"gamma": 3 * HALF, "c": 3}, {"gamma": 5 * HALF, "c": 3}),
        ("kibc2", Shape(1, 2, (HALF,), (fmpq(4),)), {"gamma": 5}, {"gamma": fmpq(11, 2)}),
    ],
)
def test_risks_worked_on_paper(name, shape, risk, paper_risk):
    scheme = FAMILIES[name].scheme(shape, None)
    assert (scheme.risk, scheme.paper_risk) == (risk, paper_risk)


@pytest.mark.parametrize(
    ("name", "shape", "key"),
    [
        ("bc", Shape(1, 1, (HALF,)), "ell"),
        ("chain", Shape(0), "ell"),
        ("ibc", Shape(0, 2), "k"),
        ("kbc", Shape(0, 0), "k"),
        ("ibc", Shape(2, 1, (HALF,)), "alpha"),
        ("ibc", Shape(1, 1, (-HALF,)), "alpha"),
        ("kibc2", Shape(0, 2, (), (fmpq(0),)), "beta"),
        ("invariant", Shape(1, 1, (), (fmpq(2),)), "beta"),
    ],
)
def test_a_bad_shape_is_refused(name, shape, key):
    with pytest.raises(Rejected, match=f"^{key}:"):
        FAMILIES[name].scheme(shape, None)


def test_a_huge_k_is_refused_before_anything_is_built():
    with pytest.raises(LimitError):
        FAMILIES["kbc"].scheme(Shape(0, 10**9), None)
