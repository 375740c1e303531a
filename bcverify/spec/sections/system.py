"""The blocks of a spec that state the system: its variables, definitions and dynamics."""

import re
from collections.abc import Mapping, Sequence

from flint import fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.interval import Interval
from bcverify.model.limits import require_at_most
from bcverify.model.system import Input, System
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.hints import KEY_IS_NAME
from bcverify.spec.expressions.names import DEFINITION, STATE, Entry
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.expressions.tokens import plain
from bcverify.spec.limits import (
    MAX_LIST,
    MAX_PARAMETERS,
    MAX_VARIABLES,
    MAX_WRITTEN,
    WORK_PER_STATE,
)
from bcverify.spec.quoting import quote
from bcverify.spec.sections.intervals import read_intervals, read_range, values_of
from bcverify.spec.sections.noise import read_noise, read_numbers
from bcverify.spec.sections.vectors import read_vectors, require_elements

TIMES = ("discrete", "continuous")

_NAME = r"(\w+(?:\[\w+\])?)"
_DERIVATIVE = re.compile(
    rf"d{_NAME}(?:\(t\))?/dt|{_NAME}['’](?:\(t\))?|\\?dot[({{]{_NAME}[)}}]|d/dt\(?{_NAME}\)?"
)
_OTHER_FORM = re.compile(r"\w+(?:[([{][ktn](?:\+1)?[)\]}]|\^?\(?\+\)?|['’]+)|d\^?2.*/dt.*")
_CHARACTERS_PER_FACTOR = 10


def read_system(parts: Mapping[str, Node], scope: Scope, order: Sequence[str]) -> System:
    names = scope.names
    continuous = "time" in parts and _is_continuous(parts["time"])
    if "vectors" in parts:
        read_vectors(parts["vectors"], scope)
    equations = _equations(parts["dynamics"], continuous, scope)
    states = names.in_order(_declare(equations, STATE, scope))
    scope.budget.earn(WORK_PER_STATE * len(states))
    definitions = _entries(parts, "define", "expressions", MAX_PARAMETERS, scope)
    for entry in definitions:
        if any("(" in name for name in entry.names):
            raise entry.node.error(
                "a definition takes no arguments; write u: -2*x, and use u alone"
            )
    _declare(definitions, DEFINITION, scope)
    pushes = _entries(parts, "disturbances", "intervals", MAX_VARIABLES, scope)
    disturbed = names.in_order(_declare(pushes, "disturbance", scope))
    levers = _entries(parts, "inputs", "intervals or values", MAX_VARIABLES, scope)
    controlled = names.in_order(_declare(levers, "input", scope))
    clocks = [parts["clock"].text("a name, as in clock: t")] if "clock" in parts else []
    for name in clocks:
        names.declare(name, "clock", parts["clock"])
    noise = read_noise(parts["noise"], continuous, scope) if "noise" in parts else []
    require_elements(names)
    ranges = _ranges(pushes, scope)
    inputs = {u.name: u for entry in levers for u in _inputs(entry, scope)}

    places = {name: i for i, name in enumerate(order)}
    drawn = names.in_order([name for entry in noise for name in entry.names])
    written = enumerate([*states, *drawn, *disturbed, *controlled], len(places))
    places = {name: i for i, name in written} | places
    for group in (states, disturbed, controlled):
        group.sort(key=places.__getitem__)
    noise.sort(key=lambda entry: places[entry.names[0]])
    states += clocks
    numbered = [*states, *(x for entry in noise for x in entry.names), *disturbed, *controlled]
    if order and list(order) not in (states, numbered):
        raise parts["dynamics"].error(
            "the order of the variables must list each state, and then either nothing or each "
            "noise variable, each disturbance and each input"
        )
    names.number(numbered)
    _define(definitions, scope)
    dynamics = _dynamics(equations, scope)
    clock = len(states) - 1 if clocks else None
    if clock is not None:
        dynamics[states[clock]] = Formula.of(1) if continuous else Formula.atom(clock) + 1
    return System(
        tuple(states),
        tuple(noise),
        tuple(dynamics[name] for name in states),
        tuple((name, ranges[name]) for name in disturbed),
        continuous,
        clock=clock,
        inputs=tuple(inputs[name] for name in controlled),
    )


def _is_continuous(node: Node) -> bool:
    if node.text("discrete or continuous")[0].isdigit():
        raise node.error("this is discrete or continuous; the length of time is 'horizon'")
    return node.choice(TIMES, "kind of time") == "continuous"


def _entries(
    parts: Mapping[str, Node], key: str, what: str, limit: int, scope: Scope
) -> list[Entry]:
    given = parts[key].entries(f"a mapping of names to {what}", limit) if key in parts else {}
    return scope.names.entries(given)


def _declare(entries: Sequence[Entry], kind: str, scope: Scope) -> list[str]:
    declared: list[str] = []
    for entry in entries:
        declared += entry.names
        if len(declared) > MAX_VARIABLES:
            raise entry.node.error(f"there are more {kind}s than the limit of {MAX_VARIABLES:,}")
        for name in entry.names:
            scope.names.declare(name, kind, entry.node)
    return declared


def _equations(block: Node, continuous: bool, scope: Scope) -> list[Entry]:
    what = "a mapping of each state variable to its next value, as in x: 0.5*x + w"
    given: dict[str, Node] = {}
    for key, node in block.entries(what, MAX_VARIABLES).items():
        name = key if key.isidentifier() else _state_name(key, node, continuous)
        if given.setdefault(name, node) is not node:
            raise node.error(f"{quote(name)} is given twice; keep one")
    if not given:
        raise block.error(f"there is no state variable; give {what}")
    return scope.names.entries(given)


def _state_name(key: str, node: Node, continuous: bool) -> str:
    """In continuous time, dx/dt and x' are x."""
    short = plain(key[:200]).replace(" ", "")
    match = _DERIVATIVE.fullmatch(short)
    if match and continuous:
        return next(filter(None, match.groups()))
    if match or _OTHER_FORM.fullmatch(short):
        is_second = "''" in short or "2" in short[:3]
        second = "; a second derivative needs a second state" if is_second else ""
        raise node.error(f"{quote(key)} is not a name: {KEY_IS_NAME}{second}")
    return key


def _ranges(entries: Sequence[Entry], scope: Scope) -> dict[str, Interval]:
    ranges: dict[str, Interval] = {}
    for entry in entries:
        if entry.node.is_mapping:
            raise entry.node.error(
                "a disturbance is an interval, as in [-1, 1]; what is random goes under 'noise'"
            )
        ranges |= zip(entry.names, read_intervals(entry, 1, scope), strict=True)
    return ranges


def _inputs(entry: Entry, scope: Scope) -> list[Input]:
    """An irrational end is rounded inward, which leaves a controller less to choose from."""
    if (node := values_of(entry.node)) is None:
        sides = read_intervals(entry, -1, scope)
        if not all(side.ends for side in sides):
            raise entry.node.error("an input must be bounded; give the limits of its actuator")
        return [*map(Input, entry.names, sides)]
    if node.is_list or ".." not in node.text("a list of numbers, or a range such as 0..3"):
        values = tuple(sorted(set(read_numbers(node, scope))))
    elif (ends := read_range(node, scope).ends) and ends[1] - ends[0] < MAX_LIST:
        values = tuple(map(fmpq, range(int(ends[0]), int(ends[1]) + 1)))
    else:
        raise node.error(f"there are more values than the limit of {MAX_LIST:,}; give an interval")
    if not values:
        raise node.error("the list is empty; an input needs at least one value")
    return [Input(name, Interval(values[0], values[-1]), values) for name in entry.names]


def _define(entries: Sequence[Entry], scope: Scope) -> None:
    for entry in entries:
        if entry.vector is None and entry.names[0] not in scope.names.owners:
            name, since = entry.names[0], len(scope.lost)
            scope.names.values[name] = scope.value(entry.node)
            scope.names.lost[name] = [call for _, call in scope.lost[since:]]
            del scope.lost[since:]
        else:
            formulas = scope.each(entry, [entry.node], Formula, constant=False)
            scope.names.values |= {x: f.terms for x, f in zip(entry.names, formulas, strict=True)}


def _dynamics(entries: Sequence[Entry], scope: Scope) -> dict[str, Formula]:
    """A report holds each formula in full, so a definition counts wherever it is used."""
    dynamics, written = {}, 0
    for entry in entries:
        formulas = scope.each(entry, [entry.node], Formula, constant=False)
        with entry.node.blamed():
            for name, f in zip(entry.names, formulas, strict=True):
                dynamics[name] = f
                written += scope.budget.common_denominator(f.terms.values()).bit_length() // 3
                written += sum(
                    atom.depth * len(atom.key) if isinstance(atom, Call) else _CHARACTERS_PER_FACTOR
                    for monomial in f.terms
                    for atom, _ in monomial
                )
                require_at_most(written, MAX_WRITTEN, "the length of the dynamics, written out,")
    return dynamics
