"""What a method must give the report: its leaves to and from JSON."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from bcverify.methods import tables
from bcverify.model.problem import Problem
from bcverify.proof.node import Checked, L, Leaf
from bcverify.report.document import FORMATS
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope


@dataclass(frozen=True)
class Codec(Generic[L]):
    """The side of a method that reads and writes its leaves. Each has the key `family`."""

    read: Callable[[Node, Scope, int], L]
    """It is given the number of the report's format, and tests only the form of the leaf."""
    write: Callable[[Problem, L], dict[str, object]]
    least_format: Callable[[L], int]
    """The number of the first format that can hold the leaf."""


def codec(method: str) -> Codec[Any]:
    found: Codec[Any] = tables.load(tables.CODECS[method])
    return found


def read_leaf(method: str, node: Node, scope: Scope, version: int) -> Leaf:
    leaf: Leaf = codec(method).read(node, scope, version)
    if codec(method).least_format(leaf) > version:
        raise node.error(f"this certificate cannot be stated in the format {FORMATS[version - 1]}")
    return leaf


def write_leaf(leaf: Checked) -> dict[str, object]:
    return codec(leaf.node.method).write(leaf.problem, leaf.node)
