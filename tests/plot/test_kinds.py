"""Pictures of trees, regions, goals, continuous time, sums of tails and failing runs."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from flint import fmpq
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.stats import norm

from bcverify.methods.gaussian.check.tails import Tails, Way
from bcverify.methods.gaussian.plot import accumulated, draw
from bcverify.model.formula import Formula
from bcverify.plot.picture import Choices, figure_of
from bcverify.plot.scene import sample_runs
from bcverify.plot.subject import cells
from bcverify.plot.view import choose_view
from bcverify.report.reader import read_report
from bcverify.report.result import Result
from bcverify.report.verify import verify_report
from bcverify.spec.errors import InputError
from bcverify.spec.reader import spec_from_data
from tests.support.specs import NORMAL, ROOT, document, invoke, problem

FOLDER = ROOT / "tests/report/format-2"


@cache
def result(name):
    return verify_report(read_report(FOLDER / f"{name}.cert.json"))


def figure(name, **choices):
    return figure_of(name, result(name), Choices(**choices))


def words(picture):
    return " | ".join(" ".join(text.get_text().split()) for text in picture.findobj(Text))


def curve(picture, name):
    (line,) = [line for line in picture.axes[0].lines if line.get_label() == name]
    return line.get_data()


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("decay", ["reaches the goal safely within 20 steps with probability ≥ 0.9997046", "goal"]),
        ("flow-decay", ["by time 6.5", "| time |"]),
        ("starts", ["≥ 0.98083", "part 4 of the proof, which limits", "each part of the initial"]),
        ("ring", ["| T2 |", "T1 = 0, T3 = 0, T4 = 0, T5 = 0 and 61 more"]),
        ("gaussian-shapes", ["risk so far", "the unsafe states with -x - y - 1.5 >= 0"]),
        ("gaussian-goal", ["missing the goal at step"]),
        ("failing-run", ["no bound is proved", "the refuting run"]),
        ("rounded", ["only with its constants rounded"]),
        ("projection", ["slice at z = 0"]),
    ],
)
def test_what_a_picture_says(name, said):
    found = words(figure(name))
    assert [text for text in said if text not in found] == []


def test_a_picture_of_several_panels_is_written(tmp_path):
    picture = tmp_path / "p.png"
    assert invoke("plot", FOLDER / "starts.cert.json", "-o", picture).exit_code == 0
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_the_title_gives_the_bound_of_the_certificate_that_is_drawn():
    for choices in ({"part": "whole"}, {"functions": ["B_0"]}):
        found = words(figure("starts", **choices))
        assert ("≥ 0.3168" in found, "0.98083" in found) == (True, False)


def test_each_part_of_the_initial_set_has_its_own_risk():
    risks = {
        tuple(map(float, subject.starts[0].box[0].ends)): float(risk)
        for subject, risk in cells(result("starts").tree)
    }
    assert set(risks) == {(-0.6, -0.4), (0, 0.4), (0.4, 0.8)}
    assert risks[0, 0.4] < risks[0.4, 0.8] == pytest.approx(1 - 0.98083, rel=1e-3)


def test_the_other_terms_of_a_sum_count_for_every_start():
    ((_, risk),) = cells(result("ring").tree)
    assert risk == 1 - result("ring").bound


def test_a_function_is_drawn_in_its_region_and_the_window_closes_in():
    x, values = curve(figure("regions"), "$B_{1}$")
    assert -3 < x[0] < -1
    assert x[np.isfinite(values)][[0, -1]] == pytest.approx([0, 1.5], abs=0.01)


def test_a_projected_function_is_drawn_along_its_own_variable():
    x, values = curve(figure("ring"), "$B_{0}$")
    assert values[(x >= 0.8) & (x <= 1)].min() >= 1 > 100 * values[abs(x) <= 0.1].max()


def test_an_unsafe_set_beyond_the_state_set_is_in_the_window():
    (ticks,) = choose_view(problem(unsafe={"x": [5, "inf"]}), ["x"], {}, {}).ticks
    assert 5 < ticks[-1] < 6


def test_runs_follow_the_true_functions():
    whole = problem("clip(2*sin(x), 0, 1.5)", None, initial={"x": 0.1}, unsafe={"x": [1.9, 2]})
    expected = [0.1]
    for _ in range(6):
        expected.append(min(2 * np.sin(expected[-1]), 1.5))
    assert sample_runs(whole, [0], 6, None, None).paths[:, 0, 0] == pytest.approx(expected)


def test_runs_in_continuous_time():
    data = document("-x", None, initial={"x": 0.5}) | {"time": "continuous"}
    flow = spec_from_data(data, "test").problem
    runs = sample_runs(flow, [0], None, fmpq(2), None)
    assert runs.times[-1] == 2
    assert runs.paths[:, 0, 0] == pytest.approx(0.5 * np.exp(-runs.times), rel=1e-2)
    with pytest.raises(InputError, match="give --until"):
        sample_runs(flow, [0], 5, None, None)


def test_risk_against_time_is_a_sum_of_normal_tails():
    whole = problem(
        "x/2 + w/2", state={"x": ["-inf", "inf"]}, initial={"x": 0}, unsafe={"x": [2, "inf"]}
    )
    times, ((risks,),) = accumulated(whole, Tails((Way((Formula.atom(0),)),), 10, None, fmpq(1)))
    spreads = np.sqrt((1 - 0.25 ** times[1:]) / 3)
    assert times.tolist() == list(range(11))
    assert risks[1:] == pytest.approx(norm.sf(2 / spreads).cumsum())


def drawn_risk(whole, steps, times):
    """The height of the curve for all failures, as it is drawn between its points."""
    page = Figure()
    draw(page.subfigures(), whole, Tails((Way((Formula.atom(0),)),), steps, None, fmpq(1)))
    (panel,) = page.axes
    scale = panel.transScale
    corners = scale.transform(panel.lines[0].get_path().vertices)
    at = scale.transform(np.column_stack([times, np.ones(len(times))]))[:, 0]
    heights = np.interp(at - 1e-12, *corners.T)
    return scale.inverted().transform(np.column_stack([at, heights]))[:, 1]


@pytest.mark.parametrize("horizon", [100, 10**6])
def test_late_risk_is_not_drawn_below_the_truth(horizon):
    sets = {"state": {"x": ["-inf", "inf"]}, "initial": {"x": 0}, "unsafe": {"x": [5, "inf"]}}
    times = np.unique(np.geomspace(1, horizon, 77).round())
    truth = 1 - norm.cdf(5) ** times
    drawn = drawn_risk(problem("w", horizon=horizon, **sets), 5, times)
    assert all(truth <= drawn * (1 + 1e-6)) and all(drawn <= 1.3 * truth)


def test_early_risk_is_that_of_the_start_that_is_worst_by_then():
    """From 1 the risk is in the first step, and from -4 a greater one is in the second."""
    sets = {"state": {"x": ["-inf", "inf"]}, "unsafe": {"x": [-1.5, -0.9]}}
    whole = problem("-x/2 + w/4", initial=[{"x": 1}, {"x": -4}], **sets)
    assert drawn_risk(whole, 10, [1])[0] >= 0.999 * (norm.cdf(-1.6) - norm.cdf(-4))


@pytest.mark.parametrize("name", ["gaussian", "gaussian-shapes", "gaussian-goal"])
def test_the_curves_end_at_the_proved_risk(name):
    tree = result(name).tree
    _, risks = accumulated(tree.problem, tree.node)
    assert risks[:, :, -1].sum(axis=1).max() == pytest.approx(
        float(1 - result(name).bound), rel=1e-2
    )


def test_a_thousand_states():
    data = {
        "vectors": {"T": 1000, "w": 1000},
        "dynamics": {"T": "T/2 + w/10"},
        "noise": {"w": NORMAL},
        "sets": {"state": {"T": [-1, 1]}, "initial": {"T": 0}},
        "horizon": 10**5,
        "on_exit": "unsafe",
    }
    unknown = Result(spec_from_data(data, "test").problem)
    assert "and 994 more" in words(figure_of("ring", unknown, Choices(steps=3)))
    with pytest.raises(InputError, match="at most 6,400"):
        figure_of("ring", unknown, Choices(steps=10**5))


def test_the_script_draws_from_a_report_of_the_right_problem_only(tmp_path):
    command = [sys.executable, ROOT / "scripts/pictures", "-o", tmp_path]
    report = tmp_path / "pendulum.cert.json"
    report.write_bytes((FOLDER / "bands.cert.json").read_bytes())
    run = subprocess.run([*command, report], capture_output=True, text=True)
    assert (run.returncode, "differs from the spec" in run.stdout) == (1, True)
    assert not list(tmp_path.glob("*.png"))
