"""The systems of Oumer, Murali and Zamani, at the paper's settings and at ours."""

import pytest

from tests.cases.support import exact, solve

# Each row has the settings, the least `paper_bound` and the least `bound`.
EXAMPLE_ROWS = [
    ({"family": "bc", "degree": 3}, 0.0062, 0.0062),
    ({"family": "bc", "degree": 5}, 0.107, 0.107),
    ({"family": "bc", "degree": 6}, 0.195, 0.195),
    ({"family": "bc", "degree": 9}, 0.388, 0.388),
    ({"family": "bc", "degree": 10}, 0.424, 0.424),
    ({"family": "ibc", "degree": 3, "ell": 1, "alpha": 0.7}, 0.140, 0.494),
    ({"family": "ibc", "degree": 3, "ell": 2, "alpha": 0.7}, 0.270, 0.666),
    ({"family": "kibc1", "degree": 3, "ell": 2, "k": 2, "alpha": 0.3}, 0.394, 0.590),
    ({"family": "kibc1", "degree": 3, "ell": 3, "k": 3, "alpha": 0.3}, 0.495, 0.656),
]
ASSUMED = [
    *(("example-1d", solver, *row) for solver in ("auto", "cvxopt") for row in EXAMPLE_ROWS),
    ("example-1d", "qics", *EXAMPLE_ROWS[5]),
    (
        "lotka-volterra",
        "auto",
        {"family": "ibc", "degree": 5, "ell": 1, "alpha": 0.44},
        0.827,
        0.880,
    ),
    ("lotka-volterra", "auto", {"family": "ibc", "degree": 5, "ell": 1}, None, 0.947),
    ("lotka-volterra", "auto", {"family": "bc", "degree": 8}, None, 0.77),
]
STOPPED = [
    ("example-1d", {"family": "ibc", "degree": 6, "ell": 1}, 0.98),
    ("example-1d", {"family": "chain", "degree": 8, "ell": 2}, 0.99999),
    ("lotka-volterra", {"family": "ibc", "degree": 6, "ell": 1}, 0.96),
    ("lotka-volterra", {"family": "chain", "degree": 6, "ell": 3}, 0.999),
    (
        "predator-prey-4d",
        {"family": "chain", "degree": 4, "ell": 2, "cover": "state", "horizon": 1000},
        0.99,
    ),
]


def label(value):
    return ",".join(f"{k}={v}" for k, v in value.items()) if isinstance(value, dict) else None


@pytest.mark.parametrize(("name", "solver", "settings", "paper", "least"), ASSUMED, ids=label)
def test_the_published_figures_under_assume(name, solver, settings, paper, least):
    result = solve(name, solver, on_exit="assume", **settings)
    assert result.status == "conditional"
    assert exact(result.bound) >= exact(least)
    assert result.paper_bound <= result.bound
    if paper is not None:
        assert exact(result.paper_bound) >= exact(paper)
    if solver != "auto":
        assert {attempt.solver for attempt in result.attempts} == {solver}


@pytest.mark.parametrize(("name", "settings", "least"), STOPPED, ids=label)
def test_unconditional_proofs_under_stop(name, settings, least):
    result = solve(name, on_exit="stop", **settings)
    assert result.status == "proved"
    assert exact(result.bound) >= exact(least)
