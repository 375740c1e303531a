"""Intervals, functions and ranges hold the values that mpmath and plain arithmetic give."""

import operator
import random

import mpmath
import pytest
from flint import arb, fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.functions import SMOOTH, DomainError, call, enclosure, smooth
from bcverify.model.interval import Interval, point
from bcverify.model.ranges import evaluate, root_above
from tests.model.oracle import random_box, random_point, random_polynomial
from tests.model.reals import CALLS, X, Y, holds, real, value_of


def between(low, high):
    return Interval(*(None if end is None else fmpq(end) for end in (low, high)))


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(70):
        yield


@pytest.mark.parametrize(
    "operation",
    [
        operator.add,
        operator.mul,
        lambda a, _: -a,
        lambda a, _: abs(a),
        lambda a, _: a**2,
        lambda a, _: a**3,
    ],
)
def test_interval_arithmetic_holds_each_result_and_reaches_its_finite_ends(operation):
    rng = random.Random(1)
    for _ in range(150):
        box = random_box(rng, 2)
        found = operation(*box)
        whole = ([fmpq(x) for x in (-999, *range(-3, 4), 999) if fmpq(x) in side] for side in box)
        a, b = whole
        results = {operation(x, y) for x in a for y in b}
        assert all(result in found for result in results)
        assert {found.low, found.high} <= {None, *results}


def test_ends_are_shortened_outward():
    rng = random.Random(2)
    for _ in range(200):
        x = fmpq(rng.randint(-(10**30), 10**30), 3**70) * fmpq(7) ** rng.choice([-900, -9, 0, 900])
        short = point(x).shortened(20)
        assert x in short
        assert short.high - short.low <= abs(x) / 2**18 + fmpq(1, 2**1000)


@pytest.mark.parametrize("size", [-9000, -4096, 0, 4096, 9000])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_ball_of_any_size_is_enclosed(sign, size):
    x = sign * fmpq(2) ** size / 3
    assert x in enclosure(arb(x))


@pytest.mark.parametrize("ball", [arb("nan"), arb(0, "inf"), arb("inf"), arb(1) / 0, arb(-1).log()])
def test_a_ball_that_is_not_finite_says_nothing(ball):
    assert enclosure(ball) == Interval()


def test_every_smooth_function_is_tested():
    assert {own.function for own in CALLS} == {*SMOOTH, "pow"}


@pytest.mark.parametrize("own", CALLS, ids=repr)
def test_a_span_holds_every_value_and_little_more(own):
    rng, defined = random.Random(own.key), 0
    for _ in range(120):
        scale = rng.choice([fmpq(1, 3), fmpq(1), fmpq(5, 2)])
        z = random_box(rng, 1)[0] * point(scale) + point(rng.choice([0, 0, 3]))
        try:
            span = smooth(own, z).span(z)
        except DomainError:
            continue
        defined += 1
        inputs = [x for x in map(fmpq, (-1000, -9, -1, 0, 1, 3, 9, 1000)) if x in z]
        if z.ends:
            inputs = [z.low + (z.high - z.low) * fmpq(i, 16) for i in range(17)]
        values = [value_of(Formula.atom(own), [real(x)]) for x in inputs]
        assert all(holds(span, value) for value in values), z
        if z.ends:
            assert min(values) - 0.12 < real(span.low) and real(span.high) < max(values) + 0.12
    assert defined >= 20


def power(exponent):
    return Call("pow", (X, Formula.of(fmpq(exponent))))


@pytest.mark.parametrize(
    ("own", "z"),
    [
        (Call("log", (X,)), between(0, 1)),
        (Call("log", (X,)), between(None, 1)),
        (Call("tan", (X,)), between("157/100", "158/100")),
        (Call("tan", (X,)), between(0, 6)),
        (Call("tan", (X,)), between(0, None)),
        (power(-1), between(0, 1)),
        (power(-1), between(-1, 1)),
        (power("1/2"), between("-1/1000", 1)),
        (power("-1/2"), between(0, 1)),
    ],
)
def test_an_argument_that_may_leave_the_domain_is_refused(own, z):
    with pytest.raises(DomainError):
        smooth(own, z)


@pytest.mark.parametrize(
    ("function", "arguments", "value"),
    [
        ("sign", [0], 0),
        ("sign", [-3], -1),
        ("if", [0, 5, 1], 5),
        ("clip", [7, -1, 2], 2),
        ("cos", [0], 1),
        ("log", [1], 0),
        ("pow", ["9/4", "-3/2"], fmpq(8, 27)),
        ("pow", [2, "1/2"], None),
        ("pow", [-8, "1/3"], None),
        ("pow", [0, -1], None),
        ("log", [0], None),
        ("exp", [1], None),
    ],
)
def test_a_call_is_worked_out_only_if_it_is_rational(function, arguments, value):
    assert call(function, *(Formula.of(fmpq(x)) for x in arguments)).number == value


def random_formula(rng, depth):
    plain = Formula.of(random_polynomial(rng, 2, rng.choice([1, 1, 2])))
    if not depth:
        return rng.choice([plain, X, Y - X, X * X + X * Y + Y * Y])
    name = rng.choice(["sin", "cos", "atan", "tanh", "abs", "sign", "min", "max", "if", "clip"])
    count = {"min": 2, "max": 2, "if": 3, "clip": 3}.get(name, 1)
    inner = call(name, *(random_formula(rng, rng.randrange(depth)) for _ in range(count)))
    return rng.choice([inner, inner * plain, inner * inner - X])


def test_a_range_holds_every_value_on_the_region():
    rng, tried = random.Random(3), 0
    for _ in range(250):
        z, box = random_formula(rng, rng.randrange(3)), random_box(rng, 2)
        ellipse = Formula.of(rng.randint(1, 9)) - (X - Y * rng.randint(-1, 1)) ** 2 - (Y + 1) ** 2
        options = [ellipse, -ellipse, X - Y, z * rng.choice([-2, 3]) + 1, X * Y]
        constraints = rng.sample(options, rng.randrange(3))
        found = evaluate(z, box.__getitem__, constraints)
        for _ in range(8):
            at = [mpmath.nint(8 * real(x)) / 8 for x in random_point(rng, box)]  # exact guards
            if all(value_of(g, at) >= 0 for g in constraints):
                assert holds(found, value_of(z, at)), (z, box, constraints, at)
                tried += 1
    assert tried > 800


@pytest.mark.parametrize(
    ("z", "constraints", "expected"),
    [
        (X * 3 + Y * 4 + 1, [Formula.of(4) - X * X - Y * Y], between(-9, 11)),
        (X + Y, [Formula.of(2) - X * X * 4 - (X - Y) ** 2], between(-2, 2)),
        (X, [Formula.of(4) - (X - Y) ** 2], Interval()),
        (X, [Formula.of(4) - X * X + Y * Y], Interval()),
        (X, [Formula.of(4) - X * X + Y], Interval()),
        (X * 2 - Y * 2, [Y - X + 1], between(None, 2)),
        (X * X - X * Y * 2 + Y * Y + 1, [], between(1, None)),
        (call("if", X - 2, call("pow", X, Formula.of(-1)), Formula.of(0)), [], between(0, "1/2")),
    ],
)
def test_ranges_worked_on_paper(z, constraints, expected):
    assert evaluate(z, lambda _: Interval(), constraints) == expected


def test_a_root_is_rounded_up():
    assert root_above(fmpq(9, 4)) == fmpq(3, 2)
    assert 2 < root_above(fmpq(2)) ** 2 < 2 + fmpq(1, 10**8)
