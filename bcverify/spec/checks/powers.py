"""How noise may enter the dynamics. `places` gives the entry that declares each name."""

from collections.abc import Container, Mapping

from bcverify.model.distributions import Moments
from bcverify.model.formula import Atom, Call, Formula
from bcverify.model.system import System
from bcverify.spec.document.node import Node
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import printable, quote


def require_linear_processes(system: System, places: Mapping[str, Node]) -> None:
    processes = system.entries.keys() if system.continuous else set()
    for name, f in zip(system.variables, system.dynamics, strict=True) if processes else ():
        for monomial, c in f.terms.items():
            term = Formula({monomial: c})
            if _degree(term, processes, inside=2) > 1:
                text = printable(format_formula(term, system.names))
                process = system.names[min(i for i in term.variables if i in processes)]
                raise places[name].error(
                    f"the process {quote(process)} must enter linearly, outside any function or "
                    f"guard, and in {text} it does not; write f(x) + g(x)*{printable(process)}"
                )


def require_moments(system: System, degree: int, places: Mapping[str, Node]) -> None:
    """Refuse a `moments` list that is too short for one step of functions of this degree."""
    laws = {i: entry.distribution for i, (entry, _) in system.entries.items()}
    given = {i: x for i, x in laws.items() if isinstance(x, Moments) and not x.support().is_point}
    powers = dict.fromkeys(given, 0)
    for f in system.dynamics if given else ():
        for monomial, c in f.terms.items():
            term = Formula({monomial: c})
            for i in (i for i in term.variables if i in given):
                powers[i] = max(powers[i], _degree(term, (i,), inside=0))
    for i, law in given.items():
        if (needed := degree * powers[i]) > len(law.moments):
            fix = "list more" + (", or lower the degree" if degree > 2 else "")
            node = places[system.names[i]].entries()["moments"]
            raise node.error(
                f"the list is too short: degree {degree} needs {needed} moments with these "
                f"dynamics, and it has {len(law.moments)}; {fix}"
            )


def _degree(f: Formula, variables: Container[int], inside: int) -> int:
    """In these variables. A function or guard that holds one counts as `inside`."""

    def of(atom: Atom) -> int:
        if not isinstance(atom, Call):
            return int(atom in variables)
        guard, *branches = atom.arguments if atom.function == "if" else [Formula.atom(atom)]
        hidden = inside if any(i in variables for i in guard.variables) else 0
        return max([hidden, *(_degree(branch, variables, inside) for branch in branches)])

    return max((sum(of(atom) * k for atom, k in monomial) for monomial in f.terms), default=0)
