"""What a picture shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcverify.families.scheme import SLACK
from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array, Mask, to_float
from bcverify.plot.view import View
from bcverify.proof.certificate import Certificate
from bcverify.simulation.simulator import Simulator
from bcverify.spec.errors import InputError

INITIAL, UNSAFE, STATE, RUN, FAILED = "#1a9850", "#d73027", "#555555", "#222222", "#b2182b"
_RUNS = 16
_MOST_FUNCTIONS = {1: 6, 2: 4}
_DEFAULT_STEPS = {1: 30, 2: 200}


@dataclass(frozen=True)
class Scene:
    """`functions` are values on the view's grid. `paths` are by time, axis and run."""

    problem: Problem
    view: View
    functions: dict[str, Array]
    levels: dict[str, float]
    paths: Array
    failed: Mask

    @property
    def labels(self) -> list[str]:
        return [plain(self.problem.system.variables[i]) for i in self.view.axes]

    @property
    def floor(self) -> float:
        """Values below this are not told apart."""
        return max(min(0.1, *self.levels.values(), 1), 1e-12)


def plain(text: str) -> str:
    """A user's text, with nothing in it that matplotlib would read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def symbol(name: str) -> str:
    """One of a family's own names, such as B_12 or gamma, in matplotlib's mathematics."""
    stem, _, index = name.partition("_")
    return ("$" if len(stem) == 1 else "$\\") + stem + (f"_{{{index}}}$" if index else "$")


def compose_scene(
    problem: Problem,
    certificate: Certificate | None,
    view: View,
    wanted: Sequence[str],
    steps: int | None,
) -> Scene:
    known = certificate.functions if certificate else {}
    for name in wanted:
        if name not in known:
            has = ", ".join(known) or "no functions"
            raise InputError("--functions", "", f"there is no '{name}'; the file has {has}")
    names = sorted(known, key=lambda name: int(name.partition("_")[2]))
    evenly = np.linspace(0, len(names) - 1, min(len(names), _MOST_FUNCTIONS[len(view.axes)]))
    shown = wanted or [names[round(i)] for i in evenly]
    constants = certificate.constants if certificate else {}
    levels = {k: to_float(c) for k, c in constants.items() if k not in (SLACK, "c") and c > 0}
    steps = _DEFAULT_STEPS[len(view.axes)] if steps is None else steps
    steps = steps if problem.horizon is None else min(steps, int(problem.horizon))
    functions = {name: view.values(known[name]) for name in shown}
    return Scene(problem, view, functions, levels, *_sample_runs(problem, view, steps))


def _sample_runs(problem: Problem, view: View, steps: int) -> tuple[Array, Mask]:
    simulator, rng = Simulator(problem), np.random.default_rng(0)
    starts = np.hstack(simulator.starts(rng, _RUNS))
    if simulator.equations.stand_ins or not starts.size:
        return np.empty((1, len(view.axes), 0)), np.empty(0, bool)
    paths, runs = simulator.paths(rng, starts, np.arange(steps + 1.0))
    shown = simulator.in_user_units(paths)[:, list(view.axes)]
    return shown.clip(-1e100, 1e100), simulator.failures(runs)
