"""The part of a spec, or of a report, that states the problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from bcverify.model.interval import Interval, point
from bcverify.model.lattice import Lattice
from bcverify.model.problem import Horizon, OnExit, Problem
from bcverify.model.system import System
from bcverify.spec.checks.domains import require_domains
from bcverify.spec.checks.powers import require_linear_processes
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.expressions.tokens import INFINITIES
from bcverify.spec.limits import MAX_ELEMENTS, MAX_HORIZON
from bcverify.spec.quoting import printable, quote
from bcverify.spec.sections.angles import with_plain_angles
from bcverify.spec.sections.sets import read_sets, set_nodes, whole_states
from bcverify.spec.sections.system import read_system

REQUIRED_KEYS = ("dynamics", "sets")
STATED_KEYS = ("time", "clock", "noise", "disturbances", "inputs", "horizon", "on_exit")
OPTIONAL_KEYS = (*STATED_KEYS, "enclosed", "rounded")
"""Those of a report. The last two record what reading its spec did, so no spec has them."""
UNBOUNDED = (*INFINITIES, "none")

_EXITS = dict.fromkeys(
    ("safe", "ignore", "absorb"), "for a run that ends there, safe, write 'stop'"
)


def read_problem(parts: Mapping[str, Node], scope: Scope, order: Sequence[str] = ()) -> Problem:
    """`order` lists the states, or all of `System.names`. What it leaves out comes as written."""
    system = replace(read_system(parts, scope, order), whole=whole_states(parts["sets"], scope))
    scope.names.lattice = lattice = Lattice(system.spacing)
    require_linear_processes(system, scope.names.places)
    if system.counters or system.inputs:  # margins then outlast a rule that makes these real
        with parts["dynamics"].blamed():
            system = replace(system, dynamics=tuple(map(lattice.with_margins, system.dynamics)))
            _require_whole(system, scope.names.places)
    on_exit = _on_exit(parts.get("on_exit"), "goal" in set_nodes(parts["sets"]))
    state, initial, unsafe, goal = read_sets(parts["sets"], system, on_exit, scope)
    given = parts.get("horizon")
    horizon = _horizon(given, system.continuous, bool(goal), scope) if given else None
    if system.clock is not None:
        times = Interval(fmpq(0), None if horizon is None else fmpq(horizon))
        state = state.restricted(system.clock, times)
        initial = tuple(piece.restricted(system.clock, point(0)) for piece in initial)
    with parts["dynamics"].blamed():
        system = with_plain_angles(system, state, scope.budget)
    lost = [(state, node, call) for node, call in scope.lost]
    require_domains(system, state, scope.names.places, [*lost, *scope.lost_in_sets])
    return Problem(
        *(system, state, initial, unsafe, horizon, on_exit, goal),
        must_arrive=bool(goal),
        enclosed=tuple(_texts(parts.get("enclosed")) | scope.constants.enclosed),
        rounded=tuple(_texts(parts.get("rounded")) | scope.constants.rounded),
    )


def _require_whole(system: System, places: Mapping[str, Node]) -> None:
    for i in sorted(system.strays)[:1]:
        if system.continuous:
            fix = "it may move only by jumps whose sizes are whole"
        else:
            fix = (
                "build its next value from whole numbers, states and noise with +, -, *, abs, min, "
                "max, clip, sign and if"
            )
        cause = f"{quote(system.names[i])} has whole values, and this may not be whole"
        raise places[system.names[i]].error(f"{cause}; {fix}, or give it an interval instead")


def _on_exit(node: Node | None, has_goal: bool) -> OnExit:
    if node is None:
        return OnExit.UNSAFE if has_goal else OnExit.STOP
    rule = OnExit(node.choice([rule.value for rule in OnExit], "on_exit rule", _EXITS))
    if has_goal and rule is not OnExit.UNSAFE:
        raise node.error(
            f"with a goal, a run that leaves the state set never arrives, so '{rule}' has no "
            "meaning; write 'unsafe' or leave it out"
        )
    return rule


def _horizon(node: Node, continuous: bool, is_deadline: bool, scope: Scope) -> Horizon:
    """An irrational length of time is rounded the way that makes the claim harder."""
    text = node.text(f"{'a length of time' if continuous else 'a number of steps'}, or inf")
    if text.lower() in UNBOUNDED and text not in scope.names.values:
        return None
    with node.blamed():
        length = scope.constants.value(
            scope.constant(node), (-1 if is_deadline else 1) if continuous else 0
        )
    if length > MAX_HORIZON:
        raise node.error(f"{quote(text)} is past the limit of {MAX_HORIZON:,}")
    if continuous and length < 0:
        raise node.error(f"{quote(text)} is negative; give a length of time of at least 0")
    if not continuous and (length < 0 or length.q != 1):
        fix = "; it counts steps, unless you set 'time: continuous'" if length > 0 else ""
        raise node.error(f"{quote(text)} is not a whole number of at least 0{fix}")
    return length if continuous else int(length)


def _texts(node: Node | None) -> dict[str, None]:
    items = node.items("a list of constants", MAX_ELEMENTS) if node else []
    return dict.fromkeys(printable(item.text("a constant")) for item in items)
