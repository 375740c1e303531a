"""The lines of `synth --explain`: one for each decision of the search."""

from collections.abc import Sequence

from bcverify.proof.node import Checked
from bcverify.report.result import Attempt
from bcverify.report.rounding import format_risk
from bcverify.search.subproblem import Proposal
from bcverify.search.survey import Survey


def decision(offered: Sequence[Proposal], answer: object, best: Checked | None) -> str:
    """The first of `offered` was chosen. `best` is the whole problem's proof after its answer."""
    said = [f"Tried {_described(offered[0])}: {_outcome(answer)}."]
    if best and isinstance(answer, Attempt):
        said.append(f"The best risk is {format_risk(best.risk)}.")
    if others := offered[1:]:
        said.append(f"Passed over: {'; '.join(map(_described, others))}.")
    return " ".join(said)


def _described(proposal: Proposal) -> str:
    """By its first action, where those with no task go first."""
    approach, task = min(proposal.actions, key=lambda action: action.task is not None)
    what = str(task or approach)
    if label := approach.subproblem.label:
        what += f" for [{label}]"
    if others := len(proposal.actions) - 1:
        what += f" and {others:,} more"
    required = ", required" if proposal.required else ""
    return f"{what} (cost {proposal.seconds:.2g} s, gain {proposal.gain:.2g}{required})"


def _outcome(answer: object) -> str:
    if isinstance(answer, Attempt) and answer.bound:
        return f"proved a risk of {format_risk(1 - answer.bound)}"
    if isinstance(answer, Attempt):
        return f"{answer.outcome}, {answer.reason}".removesuffix(", ")
    if isinstance(answer, Survey):
        least = answer.least_risk
        return f"the risk seems to be at least {least:.2g}" if least else "no sign of a high risk"
    return "done"
