"""The section "The problem" of the format page, and the table of what covers which problem."""

from collections import namedtuple
from math import inf

from tests.independent import intervals
from tests.independent.algebra import number, require
from tests.independent.formulas import (
    calls_in,
    has_opaque,
    read_formula,
    read_polynomial,
    variables_in,
)
from tests.independent.noise import numbers as read_numbers
from tests.independent.noise import read_entry
from tests.independent.ranges import extent
from tests.independent.regions import Piece, box_within, empty, faces_of, narrowed, only_faces
from tests.independent.system import System

FIELDS = "system state initial unsafe goal horizon on_exit faces must_arrive"


class Problem(namedtuple("Problem", FIELDS)):
    @property
    def n(self):
        return len(self.state.box)

    @property
    def fence(self):
        return only_faces(self.state, self.faces)

    @property
    def deadline(self):
        return self.must_arrive and self.horizon is not None

    @property
    def may_blow_up(self):
        sides = (extent(self.state, x) for x in self.state.box if x != self.system.clock)
        return (
            self.must_arrive and self.system.continuous and not all(map(intervals.bounded, sides))
        )


def is_linear(system):
    calls = [c for f in system.step for c in calls_in(f).values()]
    degrees = (sum(k for x, k in monomial if x >= 0) for f in system.step for monomial, _ in f)
    return not any(variables_in(*c.arguments) for c in calls) and max(degrees, default=0) <= 1


def require_covered(problem, name, is_family):
    system, discrete = problem.system, not problem.system.continuous
    k_steps = discrete and system.plain and not problem.goal
    covered = {
        "bc": not problem.deadline,
        "ibc": discrete and not problem.deadline,
        **dict.fromkeys(("kbc", "kibc1", "kibc2"), k_steps),
        "invariant": not system.kinds and not problem.must_arrive,
        "decay": problem.deadline and not problem.unsafe and not problem.faces,
        "gaussian": problem.horizon is not None
        and discrete
        and system.kinds <= {"normal"}
        and is_linear(system),
        "projection": problem.on_exit != "assume" and not problem.may_blow_up,
        "confinement": problem.on_exit != "assume" and discrete,
    }.get(name, True)
    if is_family:
        finite = all(system.draws[i].outcomes for i in system.inner)
        rational = system.kinds.isdisjoint(("lognormal", "truncated_normal"))
        expands = not any(map(has_opaque, system.step))
        covered = covered and finite and rational and expands and not problem.may_blow_up
    require(covered and not system.inputs, f"{name} does not cover this problem")


def read_pieces(value, names, default=None):
    pieces = []
    for entry in value if isinstance(value, list) else [value]:
        given = entry.keys() - {"where"}
        require(given <= set(names) if default else given == set(names), "the keys of a piece")
        box = {
            i: intervals.read(entry[x]) if x in given else default.box[i]
            for i, x in enumerate(names)
        }
        where = [read_polynomial(g.removesuffix(" >= 0"), names) for g in entry.get("where", [])]
        pieces.append(Piece(box, where))
    require(not any(map(empty, pieces)), "an empty box")
    return pieces


def process_degree(formula, processes):
    """The most processes in a term, where a call other than a branch of `if` counts as many."""
    degrees = {name: int(name in processes) for name in formula.names()}
    for name, (function, arguments) in calls_in(formula).items():
        inside = arguments[:1] if function == "if" else arguments
        own = (process_degree(a, processes) for a in arguments)
        degrees[name] = 2 if variables_in(*inside) & processes else max(own)
    return max((sum(degrees[x] * k for x, k in monomial) for monomial, _ in formula), default=0)


def read_input(value):
    if isinstance(value, dict):
        require(value["values"], "an input without values")
        return read_numbers(value["values"])
    side = intervals.read(value)
    require(intervals.bounded(side) and not intervals.empty(side), "the interval of an input")
    return side


def read_system(data, order):
    numbers = {name: i for i, name in enumerate(order)}
    continuous, dynamics = data.get("time") == "continuous", dict(data["dynamics"])
    if clock := data.get("clock"):
        require(clock not in dynamics and numbers.get(clock) == len(dynamics), "the clock")
        dynamics[clock] = "1" if continuous else f"{clock} + 1"
    states, disturbances = order[: len(dynamics)], data.get("disturbances", {})
    require(sorted(states) == sorted(dynamics), "variables")
    keys = sorted(data["noise"], key=lambda key: numbers.get(key.split(", ")[0], -1))
    drawn = [name for key in keys for name in key.split(", ")]
    disturbed, inputs = (
        sorted(own, key=lambda name: numbers.get(name, -1))
        for own in (disturbances, data.get("inputs", {}))
    )
    require(len(numbers) == len(order) and order == states + drawn + disturbed + inputs, "order")
    columns = {x: tuple(read_numbers(xs)) for x, xs in data.get("parameters", {}).items()}
    system = System(
        [read_formula(dynamics[x], numbers, columns) for x in states],
        [read_entry(data["noise"][key], continuous) for key in keys],
        [intervals.read(disturbances[name]) for name in disturbed],
        continuous,
        frozenset(
            numbers[x] for x, side in data["sets"]["state"].items() if isinstance(side, dict)
        ),
        numbers.get(clock),
        tuple(read_input(data["inputs"][name]) for name in inputs),
    )
    require(not any(map(intervals.empty, system.disturbances)), "an empty disturbance")
    if continuous:
        degrees = (process_degree(f, system.laws.keys()) for f in system.dynamics)
        require(max(degrees) <= 1, "a process enters nonlinearly")
    require(all(map(system.stays_whole, system.whole)), "a state may not stay whole")
    return system


def read_problem(data, order):
    system, sets = read_system(data, order), data["sets"]
    names = order[: len(system.dynamics)]
    sides = {
        x: s["values"].split("..") if isinstance(s, dict) else s for x, s in sets["state"].items()
    }
    free = {} if system.clock is None else {data["clock"]: ["-inf", "inf"]}
    (state,) = read_pieces(sides | free, names)
    initial, unsafe, goal = (
        read_pieces(sets.get(key, []), names, state) for key in ("initial", "unsafe", "goal")
    )
    require(initial and all(box_within(piece, state) for piece in initial), "initial set")
    horizon, on_exit = data["horizon"], data["on_exit"]
    if system.continuous and horizon is not None:
        horizon = number(horizon)
    require(horizon is None or horizon >= 0, "horizon")
    require(on_exit in (("unsafe",) if goal else ("stop", "unsafe", "assume")), "on_exit")
    faces = faces_of(state) if on_exit == "unsafe" else []
    if system.clock is not None:
        state = narrowed(state, system.clock, 0, inf if horizon is None else horizon)
        initial = [narrowed(piece, system.clock, 0, 0) for piece in initial]
    return Problem(system, state, initial, unsafe, goal, horizon, on_exit, faces, bool(goal))
