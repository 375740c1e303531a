"""What a batch keeps of each file. It holds no certificate, so it is small."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from flint import fmpq

from bcverify.proof.verdict import Status, Verdict
from bcverify.report.rounding import float_bound, format_bound
from bcverify.show.claim import conditions, describe
from bcverify.spec.printing import format_number


class NoResult(StrEnum):
    """The statuses of a file that gave no result."""

    REJECTED = "rejected"  # a certificate that does not prove its claim
    ERROR = "error"  # bad input
    NOT_RUN = "not-run"  # the batch ended before its turn


@dataclass(frozen=True)
class Summary:
    """How one file fared.

    `statement` says what is proved. `error` says what went wrong, and names the file. `condition`
    is what a conditional bound rests on, and `doubts` are about sets that look wrong.
    """

    status: Status | NoResult
    name: str | None = None
    spec: Path | None = None
    report: Path | None = None
    kept: Path | None = None
    bound: fmpq = field(default_factory=fmpq)
    paper_bound: fmpq | None = None
    target: fmpq | None = None
    statement: tuple[str, ...] = ()
    condition: str | None = None
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    error: str | None = None
    seconds: float = 0.0
    resumed: bool = False
    cut_short: bool = False

    @classmethod
    def of(
        cls, result: Verdict, name: str, target: fmpq | None, doubts: tuple[str, ...] = ()
    ) -> "Summary":
        return cls(
            result.status,
            name,
            bound=result.bound,
            paper_bound=result.paper_bound,
            target=target,
            statement=tuple(describe(result)),
            condition=conditions(result),
            doubts=doubts,
        )

    @classmethod
    def stopped(cls, work: str, reason: Exception) -> "Summary":
        """Of a file whose work was cut short before there was any result."""
        return cls(Status.UNKNOWN, notes=(f"{work} was cut short: {reason}.",), cut_short=True)

    @property
    def warning(self) -> str | None:
        return " ".join(filter(None, (*self.doubts, self.condition))) or None

    @property
    def target_met(self) -> bool | None:
        return None if self.target is None else self.bound > 0 and self.bound >= self.target

    @property
    def exit_code(self) -> int:
        if self.error and self.status is not NoResult.REJECTED:
            return 2
        return 0 if self.bound > 0 and self.target_met is not False else 1

    @property
    def headline(self) -> str:
        parts: list[str] = [self.status]
        if self.bound > 0:
            parts.append(f"bound {format_bound(self.bound)}")
        if self.target is not None:
            parts.append(
                f"target {format_number(self.target)} {'met' if self.target_met else 'missed'}"
            )
        return ", ".join(parts)

    def document(self) -> dict[str, object]:
        """What `--json` prints. Every key is always there."""
        paths = {"spec": self.spec, "report": self.report, "kept": self.kept}
        return {
            "name": self.name,
            "status": str(self.status),
            "bound": float_bound(self.bound),
            "bound_exact": str(self.bound),
            "paper_bound": None if self.paper_bound is None else float_bound(self.paper_bound),
            "target": None if self.target is None else float(self.target),
            "target_met": self.target_met,
            **{key: path and str(path) for key, path in paths.items()},
            "statement": list(self.statement),
            "warning": self.warning,
            "notes": list(self.notes),
            "error": self.error,
            "seconds": round(self.seconds, 3),
            "resumed": self.resumed,
            "cut_short": self.cut_short,
            "exit_code": self.exit_code,
        }
