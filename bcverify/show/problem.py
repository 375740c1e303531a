"""A problem as sections of a theorem: its system, its sets, and a run that refutes it."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from bcverify.model.distributions import Poisson, Wiener
from bcverify.model.interval import point
from bcverify.model.noise import CorrelatedNormal, Draw
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.model.system import Input, System
from bcverify.proof.refutation import Counterexample, next_box
from bcverify.show.notation import DIGITS, Abridged, Chunks, Notation, rounded
from bcverify.show.section import Section
from bcverify.spec.contents import law_keys
from bcverify.spec.writer import law_name

_AT_EACH_END = 10


def problem_sections(problem: Problem, n: Notation) -> list[Section]:
    system = [
        *_dynamics(problem.system, n),
        *_inputs(problem.system, n),
        *_kinds(problem.system, n),
    ]
    return [Section("System", system), Section("Sets", list(_sets(problem, n)))]


def _dynamics(system: System, n: Notation) -> list[Chunks]:
    printer = Abridged([*map(n.variable, system.names)], n)
    equations = [
        [(n.rate(x) if system.continuous else f"{x}'") + " =", *printer.chunks(f)]
        for x, f in zip(n.variables[: system.clock], system.dynamics, strict=False)
    ]
    columns = [[f"{n.variable(name)} =", _value(xs, n)] for xs, name in printer.columns.items()]
    return [*n.few(equations, lambda gap: [gap]), *n.few(columns, lambda gap: [gap])]


def _inputs(system: System, n: Notation) -> list[Chunks]:
    names = [", ".join(n.few([*map(n.variable, entry.names)], str)) for entry in system.noise]
    laws = n.runs(names, [entry.distribution for entry in system.noise])
    noise = [[name, _law(law, n.dots in name and name not in names, n)] for name, law in laws]
    ranges = n.runs([n.variable(d) for d, _ in system.disturbances], [*system.ranges.values()])
    hostile = [
        [n.words("disturbance:"), n.interval(name, side), n.words("(any value, at any time)")]
        for name, side in ranges
    ]
    return [*n.few(noise, lambda gap: [gap]), *n.few(hostile, lambda gap: [gap])]


def _kinds(system: System, n: Notation) -> Iterator[Chunks]:
    """The inputs, the whole states and the clock."""
    sets = [_input(u, n) for u in system.inputs]
    yield from n.few([[n.words("input:"), text] for text in sets], lambda gap: [gap])
    if whole := [n.variables[i] for i in sorted(system.whole)]:
        yield [n.words("whole numbers:"), ", ".join(n.few(whole, str))]
    if system.clock is not None:
        counts = "the time" if system.continuous else "the number of the step"
        yield [n.variables[system.clock], n.words(f"is {counts}, from 0")]


def _input(given: Input, n: Notation) -> str:
    name, values = n.variable(given.name), n.few([*map(n.number, given.values or ())], str)
    return (
        f"{name} = " + f" {n.words('or')} ".join(values)
        if values
        else n.interval(name, given.interval)
    )


def _value(x: fmpq | Sequence[fmpq], n: Notation) -> str:
    if isinstance(x, fmpq):
        return n.number(x)
    return f"[{', '.join(n.few([_value(item, n) for item in x], str))}]"


def _law(law: Draw | CorrelatedNormal, several: bool, n: Notation) -> str:
    verb = "are each" if several else "is"
    if isinstance(law, Wiener):
        return n.words(f"{verb} white noise: the increments of a Wiener process, in Ito's sense")
    if isinstance(law, Poisson):
        said = n.words(f"{verb} impulses: the increments of a Poisson process of rate")
        return f"{said} {n.number(law.rate)}"
    values = {key: x for key in law_keys(law) if (x := getattr(law, key)) is not None}
    given = f"{n.comma} ".join(f"{n.words(key)} = {_value(x, n)}" for key, x in values.items())
    return n.words(f"{verb} drawn from {law_name(law)[1]}") + f"({given})"


def _sets(problem: Problem, n: Notation) -> Iterator[Chunks]:
    state = problem.timeless(problem.state)
    yield [f"{n.state}:", *n.constraints(state)]
    named = [(n.initial, tuple(map(problem.timeless, problem.initial))), (n.unsafe, problem.unsafe)]
    for name, pieces in [*named, (n.goal, problem.goal)] if problem.goal else named:
        parts = n.few([n.constraints(piece, state) for piece in pieces], lambda gap: [gap])
        chunks = [chunk for part in parts for chunk in (n.words("or"), *part)]
        yield [f"{name}:", *(chunks[1:] or [n.words("empty")])]
    if problem.faces is not None:  # a rule made this problem
        fails = [n.words("a run fails when it leaves"), *n.constraints(problem.fence)]
        yield fails if problem.faces else [n.words("a run does not fail by leaving"), n.state]
    if problem.goal and not problem.must_arrive:
        yield [n.words("a run ends safely in"), n.goal, n.words("and need not get there")]


def states_of(problem: Problem, run: Counterexample) -> list[Point]:
    """The middles of the enclosures that the checker has accepted."""
    boxes = [tuple(map(point, run.start))]
    for _ in range(run.step):
        boxes.append(next_box(problem.system, boxes[-1], run))
    return [tuple(sum(side.ends or (), fmpq(0)) / 2 for side in box) for box in boxes]


def run_section(problem: Problem, run: Counterexample, n: Notation, everything: bool) -> Section:
    rows = []
    for step, state in enumerate(states_of(problem, run)):
        if everything or min(step, run.step - step) < _AT_EACH_END:
            pairs = zip(n.variables, state, strict=True)
            *values, last = n.few([f"{x} = {n.number(rounded(c))}" for x, c in pairs], str)
            rows.append([n.words(f"step {step}:"), *(value + n.comma for value in values), last])
        elif step == _AT_EACH_END:
            rows.append([n.gap(run.step + 1 - 2 * _AT_EACH_END)])
    return Section(f"The run, to {DIGITS} digits", rows)
