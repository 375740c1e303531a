import json
import random
import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import yaml
from flint import fmpq

from bcverify.model import distributions as laws
from bcverify.model.interval import Interval
from bcverify.model.noise import CorrelatedNormal
from bcverify.model.polynomial import ring
from bcverify.model.problem import OnExit
from bcverify.model.sets import Piece
from bcverify.spec.contents import SearchOptions
from bcverify.spec.reader import parse_spec, read_spec, spec_from_data
from bcverify.spec.writer import problem_document
from tests.spec.base import BASE, DYNAMICS, HORIZON, NORMAL, STATE, UNSAFE, edited, read
from tests.spec.generate import ROOT, SHIPPED, STORED, damaged_spec, try_spec


def test_the_stored_format_1_spec_keeps_its_meaning():
    spec = read_spec(STORED)
    problem, system, half = spec.problem, spec.problem.system, fmpq(1, 2)
    x, y, a, n, b, c, d, e, f, g, h, m, w1, w2 = ring(14).gens()
    assert system.variables == ("x", "y")
    assert tuple(f.polynomial(range(14)) for f in system.dynamics) == (
        4 * x / 5 + (y - x**3) / 10 + (a + b + c + d + e) / 100,
        y**2 / 4 - x * (f + g + h + m) / 100 + (w1 - w2 + n) / 50,
    )
    assert [noise.distribution for noise in system.noise] == [
        laws.Normal(half, fmpq(4)),
        laws.Normal(fmpq(0), fmpq(2)),
        laws.Uniform(fmpq(-1), fmpq(3)),
        laws.Exponential(fmpq(4)),
        laws.Laplace(fmpq(1), fmpq(1, 10)),
        laws.Gamma(fmpq(2), fmpq(3)),
        laws.Beta(fmpq(2), fmpq(5)),
        laws.Bernoulli(fmpq(1, 4)),
        laws.Discrete((fmpq(-1), fmpq(2)), (fmpq(2, 3), fmpq(1, 3))),
        laws.Moments(tuple(map(fmpq, (0, 1, 0, 3, 0, 15)))),
        CorrelatedNormal((fmpq(0), fmpq(1)), ((fmpq(2), fmpq(1)), (fmpq(1), fmpq(3)))),
    ]
    x, y = ring(2).gens()
    wide = Interval(-2, 2)
    assert problem.state == Piece((wide, Interval()), (9 - x**2 - y**2,))
    assert problem.initial == (
        Piece((Interval(fmpq(-1, 10), fmpq(1, 10)), Interval(0, 0))),
        Piece((wide, Interval(-half, half)), (x - y, y - x)),
    )
    assert problem.unsafe == (
        Piece((Interval(3 * half, None), Interval())),
        Piece((wide, Interval()), (fmpq(1, 4) - (x + 1) ** 2 - (y - 2) ** 2,)),
    )
    assert (problem.horizon, problem.on_exit, spec.target) == (10, OnExit.UNSAFE, fmpq(9, 10))
    assert spec.search == SearchOptions(
        ("ibc", "chain"), (2, 4, 5, 6), (1, 2), (1,), ((half,), (fmpq(2, 5), 1)), ((2,),), ("safe",)
    )


@pytest.mark.parametrize(
    "changes",
    [
        ("0.1*w", "1e-1*w"),
        ("0.1*w", "1/10*w"),
        (DYNAMICS, "0.5×x − −0.1·w + x² − x**2"),
        (DYNAMICS, ">\n    0.5*x\n    + 0.1*w"),
        ("  x: 0.5*x", "\u00a0\u00a0x: 0.5\u200b*x"),
        ("normal", "Normal"),
        ("normal", "gaussian"),
        ("std: 1", "variance: 1"),
        (STATE, "{x: [−2, +2]}"),
        (STATE, "{where: -2 ≤ x ≤ 2}"),
        (UNSAFE, "{where: [x >= 1, x <= 2]}"),
        (UNSAFE, "{where: [x ≥ 1, 3 - 3*x <= 0, 0 <= 1]}"),
        (UNSAFE, "[{x: [0, ∞], where: [2 >= x >= 1]}]"),
        (STATE, f"&all {STATE}", UNSAFE, "{<<: *all, where: x >= 1}"),
        (HORIZON, "horizon: 010\nsearch:\ntarget: null\non_exit: Stop\n---"),
        (HORIZON, "horizon: 1e1"),
    ],
)
def test_other_spellings_give_the_same_problem(changes):
    assert read(*changes).problem == read().problem


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "saved.yaml"
    path.write_bytes(edited("0.5*x", "0.5·x").replace("\n", newline).encode(encoding))
    assert read_spec(path).problem == read().problem


def test_json_with_tabs_and_surrogate_escapes():
    data = yaml.safe_load(BASE) | {"name": "🙂", "$schema": "spec.schema.json"}
    spec = parse_spec(json.dumps(data, indent="\t"), "base.json")
    assert (spec.name, spec.problem) == ("🙂", read().problem)


@pytest.mark.parametrize(
    "tenth", [0.1, Fraction(1, 10), Decimal("0.1"), fmpq(1, 10), np.float64(0.1), "1/10"]
)
def test_python_data(tenth):
    data = yaml.safe_load(edited("0.1*w", "T*w")) | {"parameters": {"T": tenth}}
    data["sets"] |= {"state": {"x": (-2, np.int64(2))}, "unsafe": {"x": np.array([1.0, 2.0])}}
    spec = spec_from_data(data | {"search": {"ell": range(3)}}, "data")
    assert (spec.problem, spec.search.ell) == (read().problem, (0, 1, 2))


def test_an_accent_is_one_name_however_it_is_composed():
    text = BASE.replace("x:", "é:").replace("*x", "*e\u0301")
    assert parse_spec(text, "a").problem.system.variables == ("é",)


def test_repeated_inequalities_are_dropped():
    (x,) = ring(1).gens()
    (piece,) = read(UNSAFE, "{where: [x^2 >= 1, 2 <= 2*x^2, x^2 <= 1]}").problem.unsafe
    assert piece.where == (x**2 - 1, 1 - x**2)


def test_a_list_as_the_key_of_correlated_noise():
    law = ": {distribution: normal, mean: [0, 0], covariance: [[1, 1], [1, 1]]}"
    first, second = (read(f"w: {NORMAL}", key + law).problem for key in ("[w, v]", "w,v"))
    assert first == second and first.system.noise_names == ("w", "v")


def test_options_override_the_spec():
    options = {"family": "ibc, chain", "degree": "4,6", "ell": "0..2", "alpha": "0.3,0.5"}
    spec = read(HORIZON, f"{HORIZON}\nsearch: {{degree: 2, k: 3}}", **options)
    alpha = ((fmpq(3, 10), fmpq(1, 2)),)
    assert spec.search == SearchOptions(("ibc", "chain"), (4, 6), (0, 1, 2), (3,), alpha)
    assert [read(horizon=text).problem.horizon for text in ("0", "inf", "none")] == [0, None, None]
    spec = read(f"  unsafe: {UNSAFE}\n", "", on_exit="unsafe", target="1/2")
    assert (spec.problem.unsafe, spec.target) == ((), fmpq(1, 2))


def test_the_name_defaults_to_that_of_the_file():
    assert parse_spec(edited("name: base\n", ""), "folder/tank.yaml").name == "tank"


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_what_is_written_reads_back_the_same(path):
    problem = replace(read_spec(path).problem, enclosed=())  # only a report names those
    assert parse_spec(json.dumps(problem_document(problem)), "written").problem == problem


@pytest.mark.parametrize("seed", range(3))
def test_damaged_specs_are_read_or_refused(seed):
    rng = random.Random(seed)
    assert {try_spec(damaged_spec(rng)) for _ in range(200)} == {True, False}


def test_the_examples_of_the_reference_page_are_read():
    page = (ROOT / "docs" / "spec.md").read_text(encoding="utf-8")
    whole, noise = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert parse_spec(whole, "page").problem.system.variables == ("v", "p")
    system = read(f"noise:\n  w: {NORMAL}\n", noise, "0.1*w", "w1").problem.system
    assert system.noise_names == ("w1", "w2", "u", "m")
