"""What each family is good for, and the relations between them, on solved bounds."""

import pytest

from tests.cases.support import risk

SLACK = 1e-5
"""Two solves of one optimum differ by their margins for rounding."""
EXAMPLE = {"name": "example-1d", "solver": "block", "degree": 6}


def test_kbc_proves_a_useful_bound():
    assert risk("base", family="kbc", degree=6, k=2) <= 0.01


@pytest.mark.parametrize(("ell", "k"), [(1, 2), (2, 2), (3, 2), (2, 3)])
def test_kibc2_proves_a_useful_bound(ell, k):
    assert risk(**EXAMPLE, family="kibc2", ell=ell, k=k) <= 0.1


@pytest.mark.parametrize("family", ["kbc", "chain"])
def test_two_steps_beat_one_on_a_system_that_alternates(family):
    settings = {"family": family, "degree": 2, "ell": 1}
    assert risk("alternating", k=1, **settings) >= 0.9
    assert risk("alternating", k=2, **settings) <= 0.1


@pytest.mark.parametrize("horizon", ["inf", 20])
@pytest.mark.parametrize("family", ["kibc1", "kibc2"])
def test_k_1_gives_ibc(family, horizon):
    settings = {**EXAMPLE, "ell": 2, "alpha": 0.7, "horizon": horizon}
    expected = risk(family="ibc", **settings)
    assert expected < 0.5
    assert risk(family=family, k=1, **settings) == pytest.approx(expected, abs=SLACK)


@pytest.mark.parametrize("family", ["ibc", "kbc", "kibc1", "kibc2"])
def test_ell_0_with_k_1_gives_bc(family):
    settings = {"name": "base", "solver": "block", "degree": 4}
    expected = risk(family="bc", **settings)
    assert expected < 0.5
    assert risk(family=family, ell=0, k=1, **settings) == pytest.approx(expected, abs=SLACK)


@pytest.mark.parametrize("family", ["ibc", "chain"])
@pytest.mark.parametrize("name", ["example-1d", "base", "lotka-volterra"])
def test_cover_safe_is_no_worse_than_state(name, family):
    settings = {"solver": "block", "family": family, "degree": 4, "ell": 1}
    whole = risk(name, cover="state", **settings)
    assert whole < 1
    # More pieces need more room for rounding, which may cost the fourth digit of the risk.
    assert risk(name, cover="safe", **settings) <= whole * 1.001 + SLACK


@pytest.mark.parametrize("alpha", [0.1, 0.44, 0.7, 1.5, "0.5,2", "2,0.25"])
@pytest.mark.parametrize("family", ["ibc", "kibc1"])
def test_the_default_alpha_is_no_worse_than_others(family, alpha):
    settings = {**EXAMPLE, "family": family, "ell": 2, "k": 2}
    assert risk(**settings) <= risk(alpha=alpha, **settings) + SLACK < 1
