"""The base spec, and ways to change it."""

from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.reader import parse_spec

BASE = """\
name: base
dynamics:
  x: 0.5*x + 0.1*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-2, 2]}
  initial: {x: [-0.1, 0.1]}
  unsafe: {x: [1, 2]}
horizon: 10
"""
DYNAMICS = "0.5*x + 0.1*w"
NORMAL = "{distribution: normal, mean: 0, std: 1}"
STATE, INITIAL, UNSAFE = "{x: [-2, 2]}", "{x: [-0.1, 0.1]}", "{x: [1, 2]}"
HORIZON = "horizon: 10"


def edited(*changes):
    """The text with each `old`, which must occur once, replaced by the `new` after it."""
    text = BASE
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def read(*changes, **overrides):
    return parse_spec(edited(*changes), "base.yaml", overrides)


def parse_number(text):
    return Scope().number(Node(text, "text"))


def parse_polynomial(text, names):
    return Scope().polynomial(Node(text, "text"), names)


def parse_formula(text, names):
    return Scope().formula(Node(text, "text"), names)
