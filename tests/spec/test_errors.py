"""Bad input names its file, its line, its cause and, where there is one, the fix."""

import pytest

from bcverify.spec.errors import InputError
from bcverify.spec.reader import parse_spec, read_spec, spec_from_data
from tests.spec.base import BASE, DYNAMICS, HORIZON, INITIAL, NORMAL, STATE, UNSAFE, edited, read

CORRELATED = "w, v: {distribution: normal, mean: [0, 0], covariance: %s}"

FAULTS = [
    (HORIZON, "horizn: 10", 10, "did you mean 'horizon'?"),
    (HORIZON, "horizon: 10\nhorizon: 20", 11, "given twice, first on line 10"),
    (HORIZON, "horizon:", 10, "missing"),
    (HORIZON, "horizon: 2.5", 10, "whole number"),
    (HORIZON, "horizon: -1", 10, "at least 0"),
    (HORIZON, "horizon: 1,000", 10, "comma"),
    (HORIZON, "on_exit: stopp", 10, "did you mean 'stop'?"),
    (HORIZON, "target: 99", 10, "0.99 for 99%"),
    (HORIZON, "target: 0,99", 10, "with a point"),
    (HORIZON, "parameters: {a: b, b: 1}", 10, "earlier parameter"),
    (HORIZON, "parameters: {a: 0,5}", 10, "with a point"),
    (HORIZON, "parameters: {x: 1}", 3, "already a parameter"),
    (HORIZON, "---\nhorizon: 10", 11, "second document"),
    (HORIZON, "horizon: !!python/object/apply:os.getcwd []", 10, "tag"),
    (HORIZON, "horizon: *nowhere", 10, "anchor"),
    (HORIZON, "horizon: &a [*a]", 10, "anchor"),
    (HORIZON, "horizon: \x00 10", 10, "not text"),
    (HORIZON, "search: {degre: 4}", 10, "did you mean 'degree'?"),
    (HORIZON, "search: {degree:4}", 10, "space after ':'"),
    (HORIZON, "search: {degree: 0}", 10, "at least 1"),
    (HORIZON, "search: {degree: 6..2}", 10, "write 2..6"),
    (HORIZON, "search: {degree: 6-2}", 10, "a..b"),
    (HORIZON, "search: {degree: []}", 10, "empty"),
    (HORIZON, "search: {family: chian}", 10, "did you mean 'chain'?"),
    (HORIZON, "search: {alpha: -0.5}", 10, "above 0"),
    (HORIZON, "search:\n  alpha: 1,5", 11, "with a point"),
    (DYNAMICS, "1/x", 3, "the divisor x may be 0: x ranges over [-2, 2]"),
    (DYNAMICS, "x^0.5", 3, "sqrt(x) needs an argument of at least 0"),
    (DYNAMICS, "2x", 3, "write 2*x"),
    (DYNAMICS, "0.5*x + v", 3, "'v' is not declared"),
    (DYNAMICS, "0,5*x", 3, "(0.5, not 0,5)"),
    (DYNAMICS, "", 3, "missing"),
    (DYNAMICS, "[x]", 3, "not a list"),
    ("  x: 0.5", "\tx: 0.5", 3, "spaces, not tabs"),
    ("  x: 0.5", "  x': 0.5", 3, "is not a name"),
    ("  x: 0.5", "  where: 0.5", 3, "reserved"),
    ("  w: {", "  x: {", 5, "already a state variable"),
    ("std: 1", "std: -1", 5, "std must not be negative"),
    ("std: 1", "variance: -1", 5, "variance must not be negative"),
    ("std: 1", "sigma: 1", 5, "'std' for the standard deviation or 'variance'"),
    ("std: 1", "std: 1, variance: 1", 5, "exactly one"),
    ("std: 1", "std: 0,5", 5, "with a point"),
    ("mean: 0", "mu: 0", 5, "did you mean 'mean'?"),
    ("mean: 0, ", "", 5, "'mean' is missing"),
    ("normal", "nromal", 5, "did you mean 'normal'?"),
    (NORMAL, "normal", 5, "as in {distribution: normal"),
    (NORMAL, "{distribution: uniform, low: 1, high: 0}", 5, "high must not be below low"),
    (NORMAL, "{distribution: discrete, values: [0, 1], probabilities: [.3, .6]}", 5, "add up"),
    (NORMAL, "{moments: [0]}", 5, "at least E[w] and E[w^2]"),
    (NORMAL, "{moments: [1, 0.5]}", 5, "fit no distribution"),
    (f"w: {NORMAL}", CORRELATED % "[[1, 2], [2, 1]]", 5, "positive semidefinite"),
    (f"w: {NORMAL}", CORRELATED % "[[1, 0], [0]]", 5, "2 by 2"),
    (f"w: {NORMAL}", "w, v: {distribution: exponential, rate: 1}", 5, "only a normal"),
    (STATE, "{x: [2, -2]}", 7, "reversed; put the lower end first: '[-2, 2]'"),
    (STATE, "{x: [inf, 0]}", 7, "reversed"),
    (STATE, "{x: [inf, inf]}", 7, "[-inf, inf]"),
    (STATE, "{where: []}", 7, "x: [-inf, inf]"),
    (STATE, f"[{STATE}, {STATE}]", 7, "one piece"),
    (STATE, "{where: [x^2 <= 0.001]}", 8, "x = -0.1 breaks"),
    (INITIAL, "{x: [-3, 0]}", 8, "sticks out of the state set: [-3, 0] is not within [-2, 2]"),
    (INITIAL, "{x: [0, 0,5]}", 8, "with a point"),
    (INITIAL, "{x: 0..1}", 8, "[low, high]"),
    (INITIAL, "{where: [1 <= x <= 0]}", 8, "empty"),
    (INITIAL, "[]", 8, "empty"),
    (UNSAFE, "{X: [1, 2]}", 9, "did you mean 'x'?"),
    (UNSAFE, "{x: [[1, 2], [-2, -1]]}", 9, "list of pieces"),
    (UNSAFE, "{where: [x > 1]}", 9, "write '>='"),
    (UNSAFE, "{where: [x => 1]}", 9, "write '>='"),
    (UNSAFE, "{where: [x - 1]}", 9, "not an inequality"),
    (UNSAFE, "{where: [x >= 1,5]}", 9, "with a point"),
    (UNSAFE, "{where: [x + w >= 1]}", 9, "'w' is a noise variable"),
    (UNSAFE, "{where: [x >= 3]}", 9, "keeps that of the state set"),
    (UNSAFE, "{where: [0 >= 1]}", 9, "never holds"),
    (UNSAFE, "{}", 9, "says nothing"),
    (f"  unsafe: {UNSAFE}\n", "", 6, "set on_exit to 'unsafe'"),
    (DYNAMICS, f"{DYNAMICS}\n  y: y", 8, "y: [-inf, inf]"),
]


def message(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(("old", "new", "line", "words"), FAULTS)
def test_a_fault_names_file_line_and_cause(old, new, line, words):
    said = message(read, old, new)
    assert said.startswith((f"base.yaml: line {line},", f"base.yaml: line {line}:"))
    assert words in said


def test_the_key_path_is_named():
    said = message(read, UNSAFE, "\n    - {x: [1, 2]}\n    - x: [1, two]")
    assert said.startswith("base.yaml: line 11, sets.unsafe[1].x[1]: 'two' is not a number")


def test_json_has_lines_too():
    text = '{\n\t"dynamics": {"x": "x"},\n\t"sets": {},\n\t"horizn": 1\n}'
    assert message(parse_spec, text, "a.json").startswith("a.json: line 4, horizn: ")
    assert "twice" in message(parse_spec, text.replace("horizn", "sets"), "a.json")


def test_moments_must_reach_the_degree_that_is_asked_for():
    four = (NORMAL, "{moments: [0, 1, 0, 3]}")
    assert read(*four, degree="4").search.degree == (4,)
    assert "degree 6 needs 6 moments" in message(read, *four, degree="2,6")
    assert "degree 2 needs 6 moments" in message(read, *four, "0.1*w", "w^3")


def test_a_bad_option_is_named():
    assert message(read, on_exit="halt").startswith("base.yaml: --on-exit: ")
    assert "with a point" in message(read, alpha="0,5")


@pytest.mark.parametrize("content", ["", "\n \n", "# nothing yet\n", "\ufeff", "---\n"])
def test_an_empty_file(tmp_path, content):
    path = tmp_path / "a.yaml"
    path.write_text(content, encoding="utf-8")
    assert message(read_spec, path).startswith(f"{path}: the file is empty")


def test_a_folder_or_a_missing_file(tmp_path):
    assert message(read_spec, tmp_path) == f"{tmp_path}: this is a folder; name a file"
    assert message(read_spec, tmp_path / "no.yaml").endswith("no.yaml: there is no such file")


def test_a_legacy_code_page_is_refused_only_where_it_matters(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_bytes(f"# température\n{BASE}".encode("cp1252"))
    assert read_spec(path).problem == read().problem
    path.write_bytes(edited("0.5*x", "0.5×x").encode("cp1252"))
    assert "line 3, dynamics.x: this is not UTF-8" in message(read_spec, path)


def test_a_certificate_is_not_a_spec():
    said = message(parse_spec, '{"format": "bcverify/1", "problem": {}}', "a.cert.json")
    assert "bcverify check" in said


@pytest.mark.parametrize(
    "value", [True, float("nan"), object(), {1: 2}, b"x", 10**20000], ids=range(6)
)
def test_python_data_of_the_wrong_kind(value):
    data = {"dynamics": {"x": value}, "sets": {}}
    assert message(spec_from_data, data, "data").startswith("data: dynamics.x: ")
