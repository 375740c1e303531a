"""Approaches that are added only once they are the best step: rules, and what needs a survey."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from bcverify.model.limits import MAX_LEAF_VARIABLES
from bcverify.search import settings
from bcverify.search.subproblem import Action, Approach, Proposal, Subproblem
from bcverify.search.survey import Survey
from bcverify.search.tasks import SurveyTask

SecondsAndGain = tuple[float, float]


@dataclass(eq=False)
class Deferred(Approach):
    """A placeholder for further approaches, which `then` adds when the search chooses it.

    `estimate` is None while it is of no use. If there is a `task`, its answer is the survey.
    """

    subproblem: Subproblem
    title: str
    estimate: Callable[[], SecondsAndGain | None]
    then: Callable[[], Any]
    may_prove_one: bool = False
    task: SurveyTask | None = None
    required: bool = False

    def proposals(self, most_seconds: float) -> Iterator[Proposal]:
        if (estimate := self.estimate()) and (self.required or estimate[0] <= most_seconds):
            yield Proposal((Action(self, self.task),), *estimate, self.required, self.may_prove_one)

    def take(self, task: SurveyTask | None, answer: Survey | None) -> None:
        self.subproblem.approaches.remove(self)
        if task:
            self.subproblem.survey = answer
        self.then()

    def __str__(self) -> str:
        return self.title


def defer(
    subproblem: Subproblem,
    title: str,
    estimate: SecondsAndGain | Callable[[], SecondsAndGain | None],
    then: Callable[[], Any],
    **fields: Any,
) -> None:
    now = estimate if callable(estimate) else lambda: estimate
    subproblem.approaches.append(Deferred(subproblem, title, now, then, **fields))


def after_survey(subproblem: Subproblem, then: Callable[[], None], urgent: bool = False) -> None:
    """If it is `urgent`, provers wait for it, and they go on without one if it is too large."""
    problem, too_large = subproblem.problem, subproblem.states > MAX_LEAF_VARIABLES
    if subproblem.survey or (too_large and urgent):
        then()
    elif not too_large:
        seconds = settings.SURVEY_SECONDS * (10 if problem.system.continuous else 1)
        task = SurveyTask(problem, seconds, settings.SURVEY_STEPS // (8 if subproblem.label else 1))
        estimate = seconds if urgent else seconds + settings.OVERHEAD, settings.GAINS["survey"]
        required = urgent and subproblem.required
        defer(subproblem, str(task), estimate, then, task=task, required=required)
