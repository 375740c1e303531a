"""Whole states, the clock and inputs: what is read, what is refused, and what is written."""

import pytest
import sympy
from flint import fmpq

import bcverify
from bcverify.model.interval import Interval, point
from bcverify.model.system import Input
from bcverify.spec.compare import difference
from bcverify.spec.errors import InputError
from bcverify.spec.printing import format_formula
from bcverify.spec.reader import spec_from_data
from bcverify.spec.writer import format_of, problem_document
from tests.spec.test_schema import VALIDATOR

NOISE = {
    "w": {"distribution": "normal", "mean": 0, "std": 1},
    "b": {"distribution": "bernoulli", "p": 0.5},
    "k": {"distribution": "poisson", "rate": 1},
    "h": {"distribution": "discrete", "values": [-0.5, 1], "probabilities": [0.5, 0.5]},
}
FLOW = {
    "time": "continuous",
    "noise": {"w": {"process": "wiener"}, "p": {"process": "poisson", "rate": 1}},
}
STATE = {"n": {"values": "0..9"}, "m": {"values": "-inf..inf"}, "x": [-1, 1]}
INPUTS = {"u": [-1, 1], "v": {"values": [2, -1, 2]}}


def data(n="n", x="x", sets=None, **keys):
    own = {"state": STATE, "initial": {"n": 0, "m": 0, "x": 0}, "unsafe": {"x": 1}} | (sets or {})
    given = {"clock": "t", "dynamics": {"n": n, "m": 0, "x": x}, "noise": NOISE, "inputs": INPUTS}
    return given | {"sets": own, "horizon": 7} | keys


def read(*arguments, **keys):
    document = data(*arguments, **keys)
    problem = spec_from_data(document, "test").problem
    for written in (document, problem_document(problem)):
        VALIDATOR.validate(written)
    assert spec_from_data(problem_document(problem), "again").problem == problem
    return problem


def between(low, high):
    return Interval(fmpq(low), fmpq(high))


def test_the_variables_and_their_order():
    problem = read(disturbances={"d": [0, 1]})
    system = problem.system
    assert "".join(system.names) == "nmxtwbkhduv"
    assert (system.whole, system.clock, format_of(problem)) == ({0, 1}, 3, 3)
    assert system.controls == {
        9: Input("u", between(-1, 1)),
        10: Input("v", between(-1, 2), (fmpq(-1), fmpq(2))),
    }


@pytest.mark.parametrize(
    ("guard", "written"),
    [
        ("n > 0", "if(n - 0.5 >= 0, x, 0)"),
        ("n >= 1", "if(n - 0.5 >= 0, x, 0)"),
        ("3*n >= 0.1", "if(n - 0.5 >= 0, x, 0)"),
        ("n <= 2", "if(n - 2.5 >= 0, 0, x)"),
        ("n == 1", "if(n - 0.5 >= 0, if(n - 1.5 >= 0, 0, x), 0)"),
        ("n != 1", "if(n - 0.5 >= 0, if(n - 1.5 >= 0, x, 0), x)"),
        ("n > m", "if(n - m - 0.5 >= 0, x, 0)"),
        ("0.1*t < 2.55", "if(t - 25.5 >= 0, 0, x)"),
        ("k + b > v", "if(b + k - v - 0.5 >= 0, x, 0)"),
        ("h >= 1", "if(2*h - 1.5 >= 0, x, 0)"),
        ("n >= x", "if(n - x >= 0, x, 0)"),
        ("n >= u", "if(n - u >= 0, x, 0)"),
    ],
)
def test_a_guard_on_whole_numbers_has_a_margin(guard, written):
    system = read(x=f"if({guard}, x, 0)").system
    assert format_formula(system.dynamics[2], system.names) == written


def test_an_older_problem_keeps_its_text_and_has_the_margin_in_its_step():
    sets = {"state": {"x": [-1, 1]}, "initial": {"x": 0}, "unsafe": {"x": 1}}
    spec = {"dynamics": {"x": "if(b >= 1, x, 0)"}, "noise": {"b": NOISE["b"]}, "sets": sets}
    problem = spec_from_data(spec, "test").problem
    assert problem_document(problem)["dynamics"] == {"x": "if(b - 1 >= 0, x, 0)"}
    assert format_formula(problem.system.step[0], "xb") == "if(b - 0.5 >= 0, x, 0)"
    assert format_of(problem) == 2


def test_a_margin_keeps_a_divisor_from_zero():
    assert read(x="if(n > 0, x/n, 0) + x/v").system.dynamics[2].calls


@pytest.mark.parametrize(
    "n",
    ["n*m - 3 + t", "clip(n + k - b, 0, 9)", "if(x > w, 1, n)", "sign(x)", "2*h + v", "abs(m)"],
)
def test_what_stays_whole(n):
    assert not read(n).system.strays


@pytest.mark.parametrize(
    "n", ["n/2", "n + 0.5", "x", "w", "h", "u", "if(x > 0, 1, x)", "pi", "max(n, 0.5)"]
)
def test_what_may_not_stay_whole(n):
    with pytest.raises(InputError, match=r"dynamics\.n: 'n' has whole values"):
        read(n, sets={"unsafe": {"n": [1.2, 1.8]}})


def test_in_continuous_time_a_whole_state_only_jumps():
    assert read("(m - 2)*p + if(x > 0, p, 0)", **FLOW).system.whole
    for n in ("1", "p + 1", "w", "p/2", "x*p", "t*p", "if(x > 0, w, p)"):
        with pytest.raises(InputError, match="only by jumps"):
            read(n, **FLOW)


def test_sets_mean_their_whole_numbers():
    unsafe = [
        {"n": [1.5, 4.5]},
        {"where": ["2*n > 3", "t < 3", "2*n + 2*m <= 7"]},
        {"n": {"values": [4, 3]}},
    ]
    first, second, third = (problem := read(sets={"unsafe": unsafe})).unsafe
    assert [piece.box[0] for piece in problem.unsafe] == [
        between(2, 4),
        between(2, 9),
        between(3, 4),
    ]
    assert (first.box[3], second.box[3], third.where) == (Interval(), Interval(None, fmpq(2)), ())
    assert format_formula(second.formulas[0], "nm") == "-n - m + 3.5"


def test_no_whole_number_is_on_a_face_of_the_goal():
    (goal,) = read(sets={"goal": {"n": 9, "where": "t >= 6.2"}}).goal
    assert (goal.box[0], goal.box[3]) == (between("17/2", "19/2"), Interval(fmpq(13, 2)))


def test_only_a_whole_start_can_stick_out():
    state = STATE | {"where": "(2*n - 1)^2 >= 1 + x^2"}
    assert read(sets={"state": state, "initial": {"n": [0, 1], "m": 0, "x": 0}}).state.where


def test_the_clock_runs_to_the_horizon_and_its_faces_never_fail():
    problem = read(on_exit="unsafe")
    assert (problem.state.box[3], problem.initial[0].box[3]) == (between(0, 7), point(0))
    assert problem.failing_faces == (0, 1, 4, 5)
    assert read(horizon=None).state.box[3] == Interval(fmpq(0))
    assert "t" not in {
        *problem_document(problem)["dynamics"],
        *problem_document(problem)["sets"]["state"],
    }


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"clock": "x"}, "already a state variable"),
        ({"clock": "u"}, "already an input"),
        ({"clock": ["t"]}, "expected a name"),
        ({"sets": {"state": STATE | {"t": [0, 3]}}}, "the clock 't' starts at 0"),
        ({"sets": {"initial": {"n": 0, "m": 0, "where": "x <= t"}}}, "the clock 't' starts at 0"),
        ({"sets": {"unsafe": {"n": [1.2, 1.8]}}}, "this interval holds none"),
        ({"sets": {"unsafe": {"where": "2*n == 1"}}}, "the piece is empty"),
        ({"sets": {"unsafe": {"where": "n > x"}}}, "sets are closed"),
        ({"sets": {"unsafe": {"where": "n != 1"}}}, "sets are closed"),
        ({"sets": {"unsafe": {"x": {"values": "0..1"}}}}, "only if the state set"),
        ({"sets": {"state": STATE | {"n": {"values": [0, 9]}}}}, "range of whole numbers"),
        ({"sets": {"state": STATE | {"n": {"values": "0..1.5"}}}}, "range of whole numbers"),
        ({"sets": {"state": STATE | {"n": {"values": "3..0"}}}}, "lower end first"),
        ({"sets": {"state": STATE | {"n": {"values": None}}}}, "value is missing"),
        ({"sets": {"unsafe": {"u": [0, 1]}}}, "it is an input"),
        ({"sets": {"unsafe": {"where": "x >= u"}}}, "'u' is an input"),
        ({"inputs": {"u": [0, "inf"]}}, "must be bounded"),
        ({"inputs": {"u": [1, 0]}}, "reversed"),
        ({"inputs": {"u": {"values": []}}}, "at least one value"),
        ({"inputs": {"u": {"values": "0..inf"}}}, "more values than the limit"),
        ({"x": "log(u)"}, "narrow the state set or the input"),
        ({"x": "1/(t - 7)"}, "may be 0"),
    ],
)
def test_what_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        read(**changes)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"x": "if(n >= 1, x, t)", "inputs": dict(reversed(INPUTS.items()))}, None),
        ({"x": "if(n >= 0, x, t)"}, "dynamics.x"),
        ({"x": "if(n > 0, x, s)", "clock": "s"}, "clock"),
        ({"inputs": INPUTS | {"v": [-1, 2]}}, "inputs.v"),
        ({"sets": {"state": STATE | {"m": ["-inf", "inf"]}}}, "sets.state (values)"),
        ({"horizon": 8}, "horizon"),
    ],
)
def test_what_differs(changes, field):
    same = {"x": "if(n > 0, x, t)"}
    assert difference(read(**same), read(**same | changes)) == field


def test_vectors():
    sets = {"state": {"n": {"values": "0..N"}}, "initial": {"n": 0}, "unsafe": {"n1": 3}}
    spec = {"parameters": {"N": 3}, "vectors": {"n": 2, "u": 2}, "sets": sets}
    spec |= {
        "dynamics": {"n": "n + u"},
        "inputs": {"u": {"values": "-1..1"}, "u2": {"values": [5]}},
    }
    system = spec_from_data(spec, "test").problem.system
    assert (system.whole, [u.values for u in system.inputs]) == ({0, 1}, [(-1, 0, 1), (5,)])


def test_python_objects():
    n, m, x, t, u = sympy.symbols("n m x t u")
    state = {n: {"values": range(10)}, m: STATE["m"], x: (-1, 1)}
    given = data(
        x=sympy.atan2(x, t - u), sets={"state": state}, clock=t, inputs={u: {"values": range(3)}}
    )
    assert bcverify.load(given).problem == read(
        x="atan2(x, t - u)", inputs={"u": {"values": "0..2"}}
    )
