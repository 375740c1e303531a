"""Every starter is listed, and proves its own target."""

import pytest

from bcverify.simulation.monte_carlo import simulate
from bcverify.spec.reader import parse_spec
from tests.support.specs import ROOT, invoke, searched

NAMES = sorted(path.stem for path in (ROOT / "bcverify/starters").glob("*.yaml"))


@pytest.mark.parametrize("name", NAMES)
def test_a_starter_proves_its_target(name):
    spec = parse_spec(invoke("init", name).stdout, name)
    bound = searched(spec).bound
    assert bound >= spec.target
    assert float(bound) <= simulate(spec.problem, 2_000).high


def test_the_default_and_the_list():
    assert invoke("init").stdout == invoke("init", "thermostat").stdout
    assert [line.split()[0] for line in invoke("init", "--list").stdout.splitlines()[1:]] == NAMES


@pytest.mark.parametrize("name", ["system.yaml", "../starters/thermostat"])
def test_an_unknown_example_lists_the_known(name):
    result = invoke("init", name)
    assert (result.exit_code, result.stdout, "thermostat" in result.stderr) == (2, "", True)
