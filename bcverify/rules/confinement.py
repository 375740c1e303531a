"""Confinement: noise variables become disturbances in given intervals.

Draw those variables a moment before the others, and move each into its interval. They are
independent of the other noise of that step, because an entry of `noise` is confined whole or not at
all. So they are admissible disturbances, and the result is a run of the part. It is the true run
unless some draw was outside its interval, which in T steps has a chance of at most T times the sum
of the tails. That is added to the part's risk. Over unbounded time the tails must be 0.

A disturbance is real, so a whole state that it reaches is real in the part, which only adds starts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from bcverify.model.distributions import Distribution
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.model.system import System
from bcverify.rules.rule import COMMON, Rule, require


@dataclass(frozen=True)
class Confinement(Rule):
    """The rule that confines noise. `intervals` pairs a variable's number with its interval."""

    intervals: tuple[tuple[int, Interval], ...]

    name = "confinement"
    covers = COMMON

    def parts(self, problem: Problem) -> Iterator[Problem]:
        system, given = problem.system, dict(self.intervals)
        require(len(given) == len(self.intervals), "a noise variable is given twice")
        for i, interval in self.intervals:
            require(i in system.entries, f"variable {i} is not noise")
            require(not interval.is_empty, f"the interval of variable {i} is empty")
            whole = all(j in given for j in system.entries[i][1])
            require(whole, f"variable {i} is confined, and noise that is correlated with it is not")
        require(problem.horizon is not None or not self.tails(system), "a tail recurs for ever")
        free = [i for i in range(len(system.names)) if i not in given]
        numbers = {i: j for j, i in enumerate([*free, *given])}
        noise = (e for i, (e, own) in system.entries.items() if i == own.start and i not in given)
        added = tuple((system.names[i], interval) for i, interval in self.intervals)
        dynamics = tuple(f.renumbered(numbers) for f in system.dynamics)
        part = replace(
            system, noise=tuple(noise), dynamics=dynamics, disturbances=system.disturbances + added
        )
        yield replace(problem, system=part.without_strays())

    def tails(self, system: System) -> fmpq:
        """At least the chance that, in one step, some draw is outside its interval."""
        total = fmpq(0)
        for i, interval in self.intervals:
            entry, numbers = system.entries[i]
            law = entry.marginals()[i - numbers.start]
            assert isinstance(law, Distribution)
            total += law.outside(interval)
        return total

    def risk(self, problem: Problem, risks: Sequence[fmpq]) -> fmpq:
        return risks[0] + (problem.horizon or 0) * self.tails(problem.system)
