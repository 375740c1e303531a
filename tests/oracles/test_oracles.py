"""Each oracle against closed forms, within the margin that it states."""

import re
from math import erf, exp, sqrt
from pathlib import Path

import pytest

from tests.oracles.diffusion import backward_equation
from tests.oracles.exact import failing_run, markov_chain
from tests.oracles.grid import value_iteration
from tests.oracles.model import Model
from tests.oracles.runs import simulation

NORMAL = {"distribution": "normal", "mean": 0, "std": 1}
COIN = {"distribution": "discrete", "values": [-1, 1], "probabilities": [0.6, 0.4]}
WIENER = {"process": "wiener"}


def phi(z):
    return (1 + erf(z / sqrt(2))) / 2


def line(f, w, state, start, *, unsafe=None, goal=None, **rest):
    sides = {"state": state, "initial": start, "unsafe": unsafe, "goal": goal}
    sets = {key: {"x": side} for key, side in sides.items() if side is not None}
    return {"dynamics": {"x": f}, "noise": {"w": w} if w else {}, "sets": sets, **rest}


def flow(*arguments, **rest):
    return line(*arguments, time="continuous", **rest)


PUSHED = line("w + d", NORMAL, [-9, 9], 0, unsafe=[2, 99], horizon=3, disturbances={"d": [0, 1]})
WALK = line("x + w", COIN, [-9, 9], 0, unsafe=[1.5, 9], horizon=4)
DELAYED = {
    "dynamics": {"x": "y", "y": "w"},
    "noise": {"w": NORMAL},
    "sets": {
        "state": {"x": [-7, 7], "y": [-7, 7]},
        "initial": {"x": 0, "y": 0},
        "unsafe": {"x": [1, 7]},
    },
    "horizon": 3,
}
JUMPS = {"process": "poisson", "rate": 0.1}
KNOWN = [
    (value_iteration, PUSHED, phi(1) ** 3),
    (simulation, PUSHED, phi(1) ** 3),
    (value_iteration, DELAYED, phi(1) ** 2),
    (simulation, DELAYED, phi(1) ** 2),
    (markov_chain, WALK, 1 - 0.4**2 - 2 * 0.4**3 * 0.6),
    (
        value_iteration,
        line("x + w", COIN, [-2.5, 2.5], 0, goal=[1.5, 2.5]),
        (1.5**3 - 1) / (1.5**5 - 1),
    ),
    (value_iteration, line("w", NORMAL, [-9, 9], -1, goal=[0, 9], horizon=3), 1 - 0.5**3),
    (value_iteration, line("x/2 + w/10", COIN, [-2, 2], 0, goal=[1, 2]), 0),
    (backward_equation, flow("w", WIENER, [-8, 1], 0, on_exit="unsafe", horizon=1), 2 * phi(1) - 1),
    (backward_equation, flow("x*w", WIENER, [0, 4], 1, unsafe=4), 0.75),
    (backward_equation, flow("1 + w", WIENER, [-1, 2], 0, goal=[1, 2]), 1 / (1 + exp(-2))),
    (backward_equation, flow("3*w - x", JUMPS, [-1, 1], 0, unsafe=[2, 9], horizon=5), exp(-0.5)),
    (failing_run, line("x + 0.1", None, [-1, 2], 0, goal=[0.95, 2], horizon=9), 0),
    (failing_run, line("x + 0.1", None, [-1, 2], 0, goal=[0.95, 2], horizon=10), 1),
    (failing_run, flow("-x", None, [-2, 2], 1, goal=[-0.36, 0.36], horizon=1), 0),
    (failing_run, flow("-x", None, [-2, 2], 1, goal=[-0.37, 0.37], horizon=1), 1),
]


@pytest.mark.parametrize(("oracle", "spec", "truth"), KNOWN)
def test_an_oracle_finds_a_known_truth(oracle, spec, truth):
    found = oracle(Model(spec))
    assert abs(found.value - truth) <= found.margin < 0.1


def test_the_oracles_import_nothing_of_the_product():
    texts = [path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("*.py")]
    imported = {name for text in texts for name in re.findall(r"(?:from|import) ([\w.]+)", text)}
    ours = {name for name in imported if name.startswith(("bcverify", "tests."))}
    assert ours and all(name.startswith("tests.oracles.") for name in ours)
