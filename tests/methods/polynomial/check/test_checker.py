"""What the checker makes of a certificate whose conditions hold."""

from dataclasses import replace

import pytest
from flint import fmpq

from bcverify.methods.polynomial.check.certificate import Basis, Certificate, Cover, Witness
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.model.errors import Rejected
from bcverify.model.polynomial import Frame, ring
from bcverify.proof.leaf import check_leaf
from tests.rules.lattice import stated

SETS = "sets: {state: {x: [0, 1]}, initial: {x: 0}, unsafe: {x: 1}}\n"
STILL = stated("dynamics: {x: x}\n" + SETS)
NOISY = stated("dynamics: {x: x*w}\nnoise: {w: {distribution: bernoulli, p: 0.5}}\n" + SETS)


def certificate(gamma):
    """B = x, which needs no sum of squares."""
    half = Frame((fmpq(1, 2),), (fmpq(1, 2),))
    at = {"initial B_0": Frame((fmpq(0),), (fmpq(0),)), "unsafe B_0": Frame((fmpq(1),), (fmpq(0),))}
    frames = at | {"repeat B_0": half, "nonnegative B_0": half}
    witnesses = tuple(
        Witness(name, 0, frame, Basis.CHEBYSHEV, ()) for name, frame in frames.items()
    )
    functions = {"B_0": ring(1).gen(0)}
    return Certificate("bc", Shape(), Cover(), {"gamma": fmpq(gamma)}, functions, witnesses)


@pytest.mark.parametrize(
    ("problem", "gamma", "bound"),
    [(STILL, "3/4", 1), (STILL, 1, 0), (STILL, 2, 0), (NOISY, "3/4", "1/4"), (NOISY, 2, 0)],
)
def test_only_without_noise_does_a_bound_above_0_become_1(problem, gamma, bound):
    assert check_leaf(problem, certificate(gamma)).bound == fmpq(bound)


@pytest.mark.parametrize(
    "change", [{"functions": {"B_0": ring(2).gen(0)}}, {"cover": Cover(cuts=((1, fmpq(0)),))}]
)
def test_a_certificate_in_other_variables_is_rejected(change):
    with pytest.raises(Rejected, match=r"^variables: "):
        check_leaf(STILL, replace(certificate(0), **change))
