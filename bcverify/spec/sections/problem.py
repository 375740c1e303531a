"""The part of a spec, or of a report, that states the problem."""

from collections.abc import Mapping, Sequence

from bcverify.model.formula import Formula
from bcverify.model.problem import OnExit, Problem
from bcverify.model.system import System
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.expressions.tokens import INFINITIES
from bcverify.spec.limits import MAX_HORIZON, MAX_VARIABLES
from bcverify.spec.sections.noise import read_noise
from bcverify.spec.sections.sets import read_sets

REQUIRED_KEYS = ("dynamics", "sets")
OPTIONAL_KEYS = ("noise", "horizon", "on_exit")
UNBOUNDED = (*INFINITIES, "none")


def read_problem(parts: Mapping[str, Node], scope: Scope, order: Sequence[str] = ()) -> Problem:
    """`order` reorders the state variables, which otherwise come as in `dynamics`."""
    what = "a mapping of each state variable to its next value, as in x: 0.5*x + w"
    equations = parts["dynamics"].entries(what, MAX_VARIABLES)
    if not equations:
        raise parts["dynamics"].error(f"there is no state variable; give {what}")
    for name, node in equations.items():
        scope.declare(name, "state variable", node)
    variables = tuple(order or equations)
    noise = read_noise(parts["noise"], scope) if "noise" in parts else ()
    names = [*variables, *(name for entry in noise for name in entry.names)]
    dynamics = tuple(Formula.of(scope.polynomial(equations[name], names)) for name in variables)
    on_exit = OnExit.STOP
    if "on_exit" in parts:
        on_exit = OnExit(parts["on_exit"].choice([rule.value for rule in OnExit], "on_exit rule"))
    state, initial, unsafe = read_sets(parts["sets"], variables, on_exit, scope)
    horizon = _horizon(parts["horizon"], scope) if "horizon" in parts else None
    return Problem(System(variables, noise, dynamics), state, initial, unsafe, horizon, on_exit)


def _horizon(node: Node, scope: Scope) -> int | None:
    text = node.text("a number of steps, or inf")
    if text.lower() in UNBOUNDED and text not in scope.parameters:
        return None
    return scope.whole(node, 0, MAX_HORIZON)
