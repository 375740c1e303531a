"""Stored `bcverify/2` reports, edited and then put through the reader and the checker."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from bcverify.model.errors import Rejected
from bcverify.report.reader import parse_report
from bcverify.report.tree import MAX_NODES
from bcverify.spec.errors import InputError
from tests.report.generate import verify, with_value


def stored(name):
    return json.loads((Path(__file__).parent / "format-2" / f"{name}.cert.json").read_text())


def times(factor):
    return lambda text: str(Fraction(text) * Fraction(factor))


def without(key):
    return lambda entries: {k: value for k, value in entries.items() if k != key}


MODES, SINE = "certificate.modes.0", "certificate.modes.0.yes.bands.0"
GOAL = {"x": ["1.5", "2"]}
REJECTED = [
    ("bands", f"{SINE}.epsilon", times("0.9"), "^modes: the band around sin is too narrow"),
    ("bands", f"{SINE}.epsilon", times(-1), "too narrow"),
    ("bands", f"{SINE}.epsilon", times(9999), "^condition 'repeat B_0'"),
    ("bands", f"{SINE}.p.1", times("1.01"), "too narrow"),
    ("bands", f"{SINE}.p", [], "too narrow"),
    ("bands", f"{SINE}.argument", ["-0.5", "0.99"], "may leave its band's interval"),
    ("bands", f"{SINE}.argument", ["-inf", "inf"], "too narrow"),
    ("bands", f"{SINE}.values.1", "0.84", "may leave the values"),
    ("bands", f"{SINE}.of", [["1", 1]], "names a draw"),
    ("bands", f"{MODES}.yes.bands", [], "sin has no band"),
    ("bands", MODES, lambda tree: tree["yes"], "may leave its band's interval"),
    ("bands", "problem.dynamics.x", "0.1*w + 0.5*tanh(x)", "tanh has no band"),
    ("constants", f"{MODES}.bands.1.epsilon", "0", "the band around exp is too narrow"),
    ("guards", MODES, lambda tree: tree["yes"], "one is left out"),
    ("guards", f"{MODES}.guard", [["0.99"], ["1", 0]], "one is left out"),
    ("guards", "certificate.modes", lambda trees: trees * 2, "more trees than pieces"),
    (
        "guards",
        "certificate.witnesses",
        lambda witnesses: [own for own in witnesses if own.get("mode") != 1],
        "mode 1: its witness is missing",
    ),
    ("sliding", f"{MODES}.yes", lambda tree: tree["no"], "one is left out"),
    ("disturbances", f"{MODES}.lumps.0.values.1", "0.19", "a lump may leave"),
    ("disturbances", f"{MODES}.keep", [], "does not keep"),
    ("disturbances", "problem.disturbances.e.1", "0.21", "a lump may leave"),
    ("invariant", "problem.disturbances.d.1", "0.7", "^condition "),
    ("invariant", "certificate.regions.B_1", [["-0.1", "0.1"]], "^condition "),
    ("regions", "certificate.regions", without("B_2"), "^condition "),
    ("regions", "certificate.regions.B_1", [], "^variables: "),
    ("regions", "certificate.regions", lambda r: r | {"B_9": [["0", "1"]]}, "B_9 is not used"),
    ("bands", "certificate", lambda c: c | {"regions": {"B_0": [["0", "1"]]}}, "takes none"),
    ("diffusion", "certificate", lambda c: c | {"regions": {"B_0": [["0", "1"]]}}, "takes none"),
    ("diffusion", "certificate.alpha.0", times("0.5"), "^condition "),
    ("diffusion", "problem.horizon", "1000", "^(bound|status|constants): "),
    ("jumps", "problem.noise.p.rate", "9", "^condition 'repeat B_0'"),
    ("jumps", "problem.dynamics.x", "-x + 0.2*w + 0.2*p*abs(x)", "a piece has none"),
    ("flow-deadline", "problem.horizon", "2.9", "must end by the horizon"),
    ("flow-decay", "problem.horizon", "3", "^proof, part 1: condition 'alive B_0'"),
    ("flow-eventually", "problem.sets.state.x", ["-2", "inf"], "unbounded state set"),
    ("deadline", "problem.horizon", 2, "^ell: "),
    ("decay", "problem.horizon", 10, "^proof, part 1: condition 'alive B_0'"),
    ("decay", "proof.0.groups.1.late", False, "^proof: the rule failures: .* do not arrive"),
    ("decay", "proof.0.groups.0.faces", [0], "^proof: the rule failures: no part counts face 1"),
    ("decay", "proof.0.groups.0.unsafe", [], "no part counts unsafe piece 0"),
    ("decay", "proof.0.parts", [2, 1], "^proof, part 0: family: decay does not cover"),
    ("decay", "proof.0.parts", [1, 1], "^proof, part 1: its node serves another problem"),
    ("starts", "proof.0.parts", [1], "^proof: the rule starts: part 1 has no proof"),
    ("starts", "proof.2.parts", [3], "^proof, part 1: the rule starts: part 1 has no proof"),
    ("starts", "proof.2.cut.1", "0.7", "^proof, part 1, part 0: condition 'initial B_1'"),
    ("starts", "proof.2.cut.0", 1, "not along a state variable"),
    ("starts", "status", "proved", "^status: "),
    ("rounded", "status", "proved", "^status: "),
    ("ring", "proof.2.keep", [5], "^proof, part 1, part 0: its node serves another problem"),
    ("ring", "problem.on_exit", "unsafe", "no part counts face 0"),
    ("projection", "problem.on_exit", "unsafe", "names a variable that is dropped"),
    ("region", "proof.0.box", [["0", "1.5"]], "does not hold the initial set"),
    ("confinement", "proof.0.intervals.0.1", ["-3", "3"], "^bound: "),
    ("confinement", "proof.0.intervals", lambda own: own[:-1], "correlated with it"),
    ("confinement", "proof.0.intervals", lambda own: own[1:], "invariant does not cover noise"),
    ("confinement", "problem.horizon", None, "a tail recurs for ever"),
    ("gaussian", "proof.0.risk", times("0.99"), "^proof: risk: "),
    ("gaussian", "proof.0.ways", lambda ways: ways[1:], "^proof: ways: "),
    ("gaussian", "problem.horizon", None, "does not cover unbounded time"),
    ("gaussian", "problem.disturbances.d.1", "0.1", "^proof: risk: "),
    ("gaussian-shapes", "proof.0.ways.6.clear.0.1", "1.2", "^proof: clear: "),
    ("gaussian-goal", "problem.horizon", 5, "^proof: arrival: "),
    ("gaussian-goal", "proof.0", without("arrival"), "^proof: arrival: "),
    ("gaussian-goal", "problem.sets", without("goal"), "^proof: arrival: "),
    ("decay", "problem.sets", without("goal"), "no goal to be late for"),
    ("deadline", "problem.sets", without("goal"), "^condition "),
    ("eventually", "problem.sets", without("goal"), "^condition "),
    ("eventually", "problem.horizon", 1000, "does not cover a goal with a deadline"),
    ("flow-eventually", "problem.sets", without("goal"), "^condition "),
    ("guards", "problem.sets", lambda sets: sets | {"goal": GOAL}, "does not cover a goal"),
    ("sliding", "problem.sets", lambda sets: sets | {"goal": {"y": ["1", "2"]}}, "cover a goal"),
    ("diffusion", "problem.sets", lambda s: s | {"goal": {"x": ["-2", "-1.5"]}}, "^(con|alpha)"),
    ("gaussian", "problem.sets", lambda s: s | {"goal": {"y": ["1", "2"]}}, "^proof: arrival: "),
]


@pytest.mark.parametrize(("name", "path", "value", "reason"), REJECTED)
def test_an_edit_is_rejected_by_name(name, path, value, reason):
    with pytest.raises(Rejected, match=reason):
        verify(with_value(stored(name), path, value))


def nested(tree):
    for _ in range(100):
        tree = {"bands": [], "guard": [], "yes": tree, "no": {"bands": [], "lumps": [], "keep": []}}
    return tree


def deepened(nodes):
    return [{"rule": "starts", "cut": None, "parts": [i + 1]} for i in range(100)] + nodes


MALFORMED = [
    ("starts", "proof.0.parts", [0, 2], r"proof\[0\].parts: 0 is not a later node"),
    ("starts", "proof.2.parts", [3, 0], r"proof\[2\].parts: 0 is not a later node"),
    ("starts", "proof.2.parts", [3, 5], "5 is not a later node"),
    ("starts", "proof.2.parts", [3, -1], "must not be negative"),
    ("starts", "proof.2.cut.0", 2**60, "past the limit"),
    ("starts", "proof.0.rule", "magic", r"proof\[0\].rule"),
    ("starts", "proof", [], "proof: the list is empty"),
    ("starts", "proof", [{}] * (MAX_NODES + 1), "proof: .*limit"),
    ("gaussian", "proof", deepened, r"proof\[0\]: the proof is deeper than the limit"),
    ("gaussian", "proof.0.steps", -1, r"proof\[0\].steps"),
    ("gaussian", "proof.0.steps", 10**6, "proof: the steps of a sum of tails"),
    ("gaussian-goal", "proof.0.arrival", [0], r"proof\[0\].arrival"),
    ("decay", "proof.0.groups.0.faces", [-1, 0, 1], "must not be negative"),
    ("decay", "proof.0.groups.1.late", 1, "true or false"),
    ("ring", "proof.1.keep", [-1], "must not be negative"),
    ("region", "proof.0.box", [["inf", "1.5"]], r"proof\[0\].box"),
    ("bands", MODES, nested, "deeper than the limit"),
    ("bands", f"{SINE}.p", ["0"] * 99, "limit"),
    ("bands", f"{SINE}.function", "abs", "function"),
    ("bands", f"{SINE}.exponent", "2", "pow has an exponent"),
    ("bands", f"{SINE}.of", [[]], "starts with its coefficient"),
    ("jumps", "problem.dynamics.x", "-x + 0.2*w^2 + 0.2*p", "must enter linearly"),
]


@pytest.mark.parametrize(
    ("name", "path", "value", "cause"), MALFORMED, ids=[m[1] for m in MALFORMED]
)
def test_a_malformed_file_is_refused_with_the_place(name, path, value, cause):
    with pytest.raises(InputError, match=cause):
        verify(with_value(stored(name), path, value))


@pytest.mark.parametrize(
    ("name", "path", "value", "field"),
    [
        ("invariant", "problem.disturbances.d.1", "0.11", "disturbances.d"),
        ("deadline", "problem.sets", without("goal"), "sets.goal"),
        ("guards", "problem.sets", lambda sets: sets | {"goal": GOAL}, "sets.goal"),
        ("rounded", "problem", without("rounded"), "rounded"),
    ],
)
def test_a_report_does_not_pass_for_another_problem(name, path, value, field):
    other = parse_report(json.dumps(with_value(stored(name), path, value)), "spec").problem
    with pytest.raises(Rejected, match=f"^problem: {field} differs"):
        verify(stored(name), other)
