"""A spec from a file, from text or from Python data. Every fault is an `InputError`.

`overrides` maps a key to the text of the command-line option that replaces it.
"""

from collections.abc import Mapping
from pathlib import Path, PurePath
from types import MappingProxyType

from bcverify.spec.checks.emptiness import survey_sets
from bcverify.spec.checks.powers import require_moments
from bcverify.spec.contents import Spec
from bcverify.spec.document.node import Node, parse_tree, read_tree
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.quoting import one_line
from bcverify.spec.sections.problem import REQUIRED_KEYS, STATED_KEYS, read_problem
from bcverify.spec.sections.search import SEARCH_KEYS, read_search, read_target, split_commas
from bcverify.spec.sections.sets import HINTS as SET_HINTS

Overrides = Mapping[str, str]

_NONE: Overrides = MappingProxyType({})
_OTHER_KEYS = ("name", "parameters", "vectors", "define", "target", "search", "$schema")
_MAY_BE_BLANK = (
    "name",
    "parameters",
    "vectors",
    "define",
    "noise",
    "disturbances",
    "inputs",
    "search",
)
_HINTS = {
    **{key: f"under 'sets', {hint}" for key, hint in SET_HINTS.items()},
    **dict.fromkeys(("state", "initial", "unsafe", "goal"), "indent it under 'sets'"),
    **dict.fromkeys(("states", "variables"), "the keys of 'dynamics' are the state variables"),
    **dict.fromkeys(
        ("control", "controller"), "name a control law under 'define', or give 'inputs'"
    ),
    **dict.fromkeys(("dt", "timestep", "time_step"), "a step's length goes under 'parameters'"),
    **dict.fromkeys(("steps", "time_steps", "time_horizon", "deadline"), "write 'horizon'"),
    **dict.fromkeys(("enclosed", "rounded"), "only a report has it; write the constant itself"),
}
_LEAST_USEFUL_DEGREE = 2


def read_spec(path: Path, overrides: Overrides = _NONE) -> Spec:
    return _spec(read_tree(path), overrides)


def parse_spec(text: str, source: str, overrides: Overrides = _NONE) -> Spec:
    return _spec(parse_tree(text, source), overrides)


def spec_from_data(data: Mapping[str, object], source: str, overrides: Overrides = _NONE) -> Spec:
    return _spec(Node(data, source), overrides)


def _spec(root: Node, overrides: Overrides) -> Spec:
    if {"format", "problem"} <= root.entries("a spec, with the keys dynamics and sets").keys():
        raise root.error("this is a certificate, not a spec; give it to 'bcverify check'")
    parts = root.fields(REQUIRED_KEYS, (*STATED_KEYS, *_OTHER_KEYS), _HINTS)
    for key in _MAY_BE_BLANK:
        if key in parts and parts[key].value == "":
            del parts[key]
    options = parts["search"].fields((), SEARCH_KEYS) if "search" in parts else {}
    for key, text in overrides.items():
        option = Node(text, root.source, f"--{key.replace('_', '-')}")
        if key in SEARCH_KEYS:
            options[key] = split_commas(option)
        elif key in ("horizon", "on_exit", "target"):
            parts[key] = option
        else:
            raise option.error("there is no such option")

    scope = Scope()
    if "parameters" in parts:
        scope.define(parts["parameters"])
    problem = read_problem(parts, scope)
    search = read_search(options, scope)
    require_moments(problem.system, max((_LEAST_USEFUL_DEGREE, *search.degree)), scope.names.places)
    name = parts["name"].text("a name") if "name" in parts else PurePath(root.source).stem
    return Spec(
        name=one_line(name),
        source=root.source,
        problem=problem,
        target=read_target(parts["target"], scope) if "target" in parts else None,
        search=search,
        warnings=survey_sets(problem, parts["sets"], refuse=True),
    )
