"""The `vectors` block of a spec."""

from bcverify.model.limits import require_at_most
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.names import Names, Vector
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import MAX_ELEMENTS, MAX_VARIABLES
from bcverify.spec.quoting import quote


def read_vectors(block: Node, scope: Scope) -> None:
    total = 0
    for name, node in block.entries("a mapping of names to sizes, as in {x: 2}").items():
        parts = node.fields(["size"], ["ring"]) if node.is_mapping else {"size": node}
        size = scope.whole(parts["size"], 1, MAX_VARIABLES)
        with node.blamed():
            require_at_most(total := total + size, MAX_ELEMENTS, "the elements of all vectors")
        ring = "ring" in parts and parts["ring"].flag()
        scope.names.declare_vector(Vector(name, size, ring, node))


def require_elements(names: Names) -> None:
    """Each element must have become a variable or a definition."""
    for name, vector in names.owners.items():
        if name not in names.kinds or name in names.vectors:
            raise vector.node.error(
                f"the element {quote(name)} has no entry; give it, or {quote(vector.name)}, one "
                "under 'dynamics', 'noise', 'disturbances', 'inputs' or 'define'"
            )
