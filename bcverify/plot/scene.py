"""What a picture shows, apart from how it is drawn: functions, and runs of the true dynamics."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array, Mask, to_float
from bcverify.plot.subject import Subject
from bcverify.plot.view import View
from bcverify.proof.refutation import Counterexample
from bcverify.show.problem import states_of
from bcverify.show.wording import listed
from bcverify.simulation.cloud import sample_cloud
from bcverify.simulation.simulator import Simulator
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import quote

_RUNS = 16
_DEFAULT_STEPS = {1: 30, 2: 200}
_RECORDS = 400
_MOST_VALUES = 6_400_000
INITIAL, UNSAFE, STATE, RUN, FAILED = "#1a9850", "#d73027", "#555555", "#222222", "#b2182b"
GOAL, REGION = "#e6ab02", "#7b3294"
_MOST_FUNCTIONS = {1: 6, 2: 4}


@dataclass(frozen=True)
class Sample:
    """Runs to draw: `paths` by time, axis and run, and any `refuting` run that surely fails."""

    times: Array
    paths: Array
    failed: Mask
    refuting: Array


def sample_runs(
    problem: Problem,
    axes: Sequence[int],
    steps: int | None,
    until: fmpq | None,
    run: Counterexample | None,
) -> Sample:
    states = states_of(problem, run) if run else []
    refuting = np.array([[to_float(x[i]) for x in states] for i in axes]).clip(-1e100, 1e100)
    problem, records = _span(problem, len(axes), steps, until)
    can_run = not (problem.system.inputs or Simulator(problem).equations.stand_ins)
    cloud = sample_cloud(problem, _RUNS, records) if can_run else None
    if cloud is None:
        return Sample(np.zeros(1), np.empty((1, len(axes), 0)), np.empty(0, bool), refuting)
    paths = cloud.paths[:, list(axes)].clip(-1e100, 1e100)
    return Sample(cloud.times, paths, cloud.failed, refuting)


def _span(
    problem: Problem, axes: int, steps: int | None, until: fmpq | None
) -> tuple[Problem, int]:
    """The problem to simulate, and how many states to record of each run."""
    horizon, most = problem.horizon, _MOST_VALUES // len(problem.state.box)
    if problem.system.continuous:
        if steps is not None:
            raise InputError("--steps", "", "time is continuous here, so give --until TIME")
        if until is not None and (horizon is None or until < horizon):
            problem = replace(problem, horizon=until, must_arrive=False)
        return problem, min(_RECORDS, most)
    if until is not None:
        raise InputError("--until", "", "time is discrete here, so give --steps N")
    if steps is None:
        steps = min(_DEFAULT_STEPS[2 if problem.must_arrive else axes], most)
    if (steps := steps if horizon is None else min(steps, int(horizon))) > most:
        raise InputError("--steps", "", f"with this many variables, give at most {most:,}")
    return problem, steps


@dataclass(frozen=True)
class Scene:
    """All that one picture shows.

    `functions` are values on the view's grid, and NaN outside their `regions`. `levels` has the
    name and value of the constant that bounds each at the start. `starts` are those that the
    functions serve, if that is not all.
    """

    problem: Problem
    view: View
    functions: dict[str, Array]
    levels: dict[str, tuple[str, float]]
    regions: dict[str, Piece]
    starts: list[Piece]
    runs: Sample

    @property
    def sets(self) -> list[tuple[Piece, str]]:
        """Each piece with its colour."""
        problem = self.problem
        kinds = ((problem.goal, GOAL), (problem.initial, INITIAL), (problem.unsafe, UNSAFE))
        return [(piece, colour) for pieces, colour in kinds for piece in pieces]

    @property
    def labels(self) -> list[str]:
        return [plain(self.problem.system.variables[i]) for i in self.view.axes]

    @property
    def floor(self) -> float:
        """Values below this are not told apart."""
        return max(min(0.1, *(level for _, level in self.levels.values()), 1), 1e-12)


def plain(text: str) -> str:
    """A user's text, with nothing in it that matplotlib would read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def symbol(name: str) -> str:
    """One of a family's own names, such as B_12 or gamma, in matplotlib's mathematics."""
    stem, _, index = name.partition("_")
    return ("$" if len(stem) == 1 else "$\\") + stem + (f"_{{{index}}}$" if index else "$")


def choose_functions(subject: Subject | None, wanted: Sequence[str], axes: int) -> list[str]:
    """By default a few that are evenly spaced."""
    known = subject.barriers.functions if subject and subject.barriers else {}
    for name in wanted:
        if name not in known:
            has = listed([*known], ", ", 20) or "no functions"
            raise InputError("--functions", "", f"there is no {quote(name)}; the file has {has}")
    names = sorted(known, key=lambda name: int(name.partition("_")[2]))
    evenly = np.linspace(0, len(names) - 1, min(len(names), _MOST_FUNCTIONS[axes]))
    return list(wanted) or [names[round(i)] for i in evenly]


def compose_scene(
    problem: Problem, subject: Subject | None, view: View, names: Sequence[str], runs: Sample
) -> Scene:
    barriers = subject.barriers if subject else None
    if not subject or not barriers or set(view.axes).isdisjoint(subject.numbers):
        return Scene(problem, view, {}, {}, {}, [], runs)
    constants = barriers.constants
    levels = {f: (c, to_float(constants[c])) for f, c in barriers.levels.items() if constants[c]}
    regions = {name: region for name in names if (region := subject.region(name))}
    functions = {name: view.values(subject.polynomial(barriers.functions[name])) for name in names}
    for name, region in regions.items():
        functions[name][view.depth(region) < 0] = np.nan
    own = subject.leaf.problem
    some = len(own.state.box) == len(problem.state.box) and own.initial != problem.initial
    return Scene(problem, view, functions, levels, regions, subject.starts if some else [], runs)
