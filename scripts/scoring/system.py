"""A stochastic system, a job for it, a finished problem, and that problem's spec."""

from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal

import yaml

from .expressions import linear, number

Interval = tuple[float, float]
Box = dict[str, Interval]
LINE = (-inf, inf)


class Unfit(Exception):
    """A draw that an engineer would not keep, such as an unstable loop. Another is drawn."""


@dataclass(frozen=True)
class Noise:
    """A random variable: normal or uniform about 0, or Bernoulli.

    `size` is the standard deviation, the half width, or the probability of 1.
    """

    size: float
    law: Literal["normal", "uniform", "bernoulli"] = "normal"

    def entry(self) -> dict[str, Any]:
        keys = {
            "normal": {"mean": 0, "std": self.size},
            "uniform": {"low": -self.size, "high": self.size},
            "bernoulli": {"p": self.size},
        }
        return {"distribution": self.law, **keys[self.law]}


@dataclass
class System:
    """A closed loop, as expressions that both the spec and the simulation use.

    In discrete time `dynamics` holds next values, and `step` is None. In continuous time it holds
    drifts, `step` is the step of the simulation, and `diffusion` holds each state's coefficients
    of Wiener processes. A `proportional` state multiplies its coefficients by itself, and shares
    its processes with no other state.
    """

    parameters: dict[str, float]
    dynamics: dict[str, str]
    define: dict[str, str] = field(default_factory=dict)
    noise: dict[str, Noise] = field(default_factory=dict)
    disturbances: Box = field(default_factory=dict)
    step: float | None = None
    diffusion: dict[str, dict[str, float]] = field(default_factory=dict)
    proportional: tuple[str, ...] = ()

    @property
    def processes(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.diffusion.values() for name in row))

    def equation(self, state: str) -> str:
        """The state's entry in the `dynamics` of a spec."""
        if state not in self.diffusion:
            return self.dynamics[state]
        factor = f"{state}*" if state in self.proportional else ""
        terms = linear({factor + name: size for name, size in self.diffusion[state].items()})
        return f"{self.dynamics[state]} + {terms}".replace("+ -", "- ")


@dataclass(frozen=True)
class Watch:
    """A quantity that a requirement limits: from above, from below, or both ways about `centre`.

    `output` is a state or a polynomial in the states. In continuous time it is linear.
    """

    output: str
    side: Literal["above", "below", "both"] = "both"
    centre: float = 0


@dataclass
class Job:
    """A problem that still lacks its limits. With no `watches`, it lacks the deadline of its goal.

    `domains` holds the physical ranges of states, outside which the model means nothing.
    `policies` are the ways to choose the disturbances that are tried, as expressions of the state.
    """

    system: System
    initial: Box
    steps: int
    watches: list[Watch]
    domains: Box = field(default_factory=dict)
    goal: Box = field(default_factory=dict)
    policies: list[dict[str, str]] = field(default_factory=lambda: [{}])
    features: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Scenario:
    """One start, and one way to choose the disturbances."""

    start: dict[str, float]
    policy: dict[str, str]


@dataclass(frozen=True)
class Problem:
    """A job with its limits: an interval for each state, and for each other watched output."""

    job: Job
    limits: Box
    worst: Scenario

    def spec(self, title: str) -> str:
        """The problem as YAML, under a comment."""
        job, system = self.job, self.job.system
        noise = {name: noise.entry() for name, noise in system.noise.items()}
        unsafe = [
            {"where": f"{output} {relation} {number(end)}"}
            for output, ends in self.limits.items()
            for relation, end in zip(("<=", ">="), ends, strict=True)
            if output not in system.dynamics and abs(end) < inf
        ]
        sets = {
            "state": _piece({name: self.limits[name] for name in system.dynamics}),
            "initial": _piece(job.initial),
            "unsafe": unsafe,
            "goal": _piece(job.goal),
        }
        sections = {
            "time": "continuous" if system.step else None,
            "parameters": system.parameters,
            "define": system.define,
            "dynamics": {name: system.equation(name) for name in system.dynamics},
            "disturbances": _piece(system.disturbances),
            "noise": noise | {name: {"process": "wiener"} for name in system.processes},
            "sets": {key: value for key, value in sets.items() if value},
            "horizon": float(number(job.steps * system.step)) if system.step else job.steps,
            "on_exit": "unsafe",
        }
        text = f"# {title}\n"
        for key, value in sections.items():
            if value:
                in_block = key in ("define", "dynamics") or not isinstance(value, dict)
                style = False if in_block else None
                text += yaml.safe_dump(
                    {key: value}, sort_keys=False, width=1000, default_flow_style=style
                )
        return text


def _piece(box: Box) -> dict[str, Any]:
    return {name: low if low == high else [low, high] for name, (low, high) in box.items()}
