"""The result as Python users see it: in floats, fractions and sympy expressions."""

from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from flint import fmpq

from bcverify.api.arguments import file_path
from bcverify.batch.stored import Sealed, save
from bcverify.batch.summary import Summary
from bcverify.report.rounding import float_bound
from bcverify.show.display import Barriers, barriers_of
from bcverify.show.parts import no_polynomials
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label

if TYPE_CHECKING:
    import sympy


def _fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


class Result:
    """What the exact checker makes of one report. `synthesize` and `check` return it."""

    def __init__(
        self, sealed: Sealed, name: str, target: fmpq | None, doubts: tuple[str, ...]
    ) -> None:
        self._sealed = sealed
        self._result = sealed.result
        self._summary = Summary.of(sealed.result, name, target, doubts)

    @property
    def status(self) -> str:
        """One of "proved", "conditional", "refuted" and "unknown"."""
        return str(self._summary.status)

    @property
    def bound(self) -> float:
        """The proved lower bound on the probability, rounded down. 0 if there is none."""
        return float_bound(self._summary.bound)

    @property
    def bound_exact(self) -> Fraction:
        return _fraction(self._summary.bound)

    @property
    def paper_bound(self) -> float | None:
        """What the paper's formula gives on the same certificate, where it applies."""
        bound = self._summary.paper_bound
        return None if bound is None else float_bound(bound)

    @property
    def ok(self) -> bool:
        """Whether a bound above 0 holds and meets the target, if there is one."""
        return self._summary.exit_code == 0

    @property
    def warning(self) -> str | None:
        """Sets that look wrong, such as an empty piece, and what a conditional bound rests on."""
        return self._summary.warning

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the search ended as it did, and what to try."""
        return self._result.notes

    @property
    def counterexample(self) -> dict[str, Fraction] | None:
        """A start that fails, when the status is "refuted"."""
        if self._result.counterexample is None:
            return None
        point = self._result.counterexample.start
        return dict(
            zip(self._result.problem.system.own_states, map(_fraction, point), strict=False)
        )

    @property
    def failing_step(self) -> int | None:
        """The step by which the run from `counterexample` has failed."""
        return self._result.counterexample.step if self._result.counterexample else None

    @property
    def constants(self) -> dict[str, Fraction]:
        """The constants that go with `functions()`, such as "gamma"."""
        barriers = self._barriers("constants")
        return {n: _fraction(c) for n, c in barriers.constants.items()} if barriers else {}

    def functions(self, *symbols: "sympy.Symbol") -> dict[str, "sympy.Expr"]:
        """Barrier functions for the whole problem, exactly. They may prove less than `bound`.

        Give your own symbols if they carry assumptions. Raises `InputError` if a bound is proved
        without such functions.
        """
        from bcverify.api.symbolic import generators, to_expression

        barriers, names = self._barriers("functions"), self._result.problem.system.variables
        functions = barriers.functions if barriers else {}
        variables = generators(names, symbols)
        return {name: to_expression(f, variables) for name, f in functions.items()}

    def _barriers(self, member: str) -> Barriers | None:
        if self._result.whole is None and self._result.bound > 0:
            raise InputError(member, "", no_polynomials(self._result))
        return barriers_of(self._result.whole) if self._result.whole else None

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the report and return its path: beside `path` if a better proof is stored there."""
        return save(self._sealed, file_path("path", path)).path

    def __str__(self) -> str:
        summary = self._summary
        lines = [f"{label(summary.name)}: {summary.headline}", *summary.statement, summary.warning]
        return "\n".join(filter(None, [*lines, *self.notes]))

    def __repr__(self) -> str:
        return f"<bcverify.Result {label(self._summary.name)!r}: {self._summary.headline}>"
