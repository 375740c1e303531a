"""The problem of each seed, with its truth, and a cache of both.

A seed first fixes the size, the kind of time and the risk to aim at. Models are then drawn until
one fits. The product has no say in which are kept.
"""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from .control import Loop
from .jobs import assign_job
from .limits import set_limits
from .models import FIELDS
from .plant import Dice, Plant
from .system import Job, Problem, Unfit
from .truth import Truth, measure

VERSION = 1  # raise it with any change to what a seed gives, so that caches are made anew
SIZES = {"1-2": range(1, 3), "3-4": range(3, 5), "5-12": range(5, 13)}
TIMES = ("discrete", "continuous")
KINDS = {
    model.__name__.replace("_", "-"): (field, model)
    for field, models in FIELDS.items()
    for model in models
}
_MOST_RUNS = 100_000


@dataclass(frozen=True)
class Case:
    """What is known of a seed's problem without the product. `aim` is the risk aimed at."""

    seed: int
    version: int
    field: str
    kind: str
    size: str
    time: str
    states: int
    steps: int
    features: list[str]
    aim: float
    worst: dict[str, dict]
    truth: Truth

    @property
    def name(self) -> str:
        return f"{self.seed:04}-{self.kind}"

    @classmethod
    def from_json(cls, fields: dict) -> "Case":
        return cls(**fields | {"truth": Truth(**fields["truth"])})


def draw(seed: int) -> tuple[str, Problem, float]:
    """The seed's kind of model, its problem, and the risk that it aims at."""
    dice = Dice(_generator(seed, 0))
    sizes = list(SIZES.values())[seed % 3]
    continuous = seed % 10 in (2, 5, 8)
    aim = dice.between(1e-8, 1e-5) if dice.chance(0.15) else dice.between(1e-5, 1e-1)
    while True:
        kind = dice.pick(list(KINDS))
        for _ in range(4):
            try:
                job = draw_job(kind, sizes, continuous, dice)
                return kind, set_limits(job, aim, dice.random), aim
            except Unfit:
                continue


def draw_job(kind: str, sizes: range, continuous: bool, dice: Dice) -> Job:
    """A job for a model of that kind. It is unfit if its size or its kind of time is another."""
    drawn = KINDS[kind][1](dice)
    if isinstance(drawn, Plant):
        drawn = Loop(drawn, continuous, dice)
    if len(drawn.system.dynamics) not in sizes or bool(drawn.system.step) != continuous:
        raise Unfit("another size, or another kind of time")
    return assign_job(drawn, dice) if isinstance(drawn, Loop) else drawn


def generate(seed: int) -> tuple[Case, str]:
    """The seed's case, and its spec."""
    kind, problem, aim = draw(seed)
    job, (field, model) = problem.job, KINDS[kind]
    truth = measure(problem, int(np.clip(100 / aim, 10_000, _MOST_RUNS)), _generator(seed, 1))
    states = len(job.system.dynamics)
    case = Case(
        seed=seed,
        version=VERSION,
        field=field,
        kind=kind,
        size=next(label for label, sizes in SIZES.items() if states in sizes),
        time="continuous" if job.system.step else "discrete",
        states=states,
        steps=job.steps,
        features=sorted({*job.features, "goal"} if job.goal else {*job.features}),
        aim=aim,
        worst=asdict(problem.worst),
        truth=truth,
    )
    title = (
        f"{model.__doc__.splitlines()[0]}\n"
        f"# Seed {seed}: {', '.join([field, *case.features])}.\n"
        f"# Simulated: {truth.failures:,} of {truth.runs:,} runs fail from the worst start found."
    )
    return case, problem.spec(title)


def cached(seed: int, cache: Path) -> Case:
    """The seed's case. It and its spec are written to the cache if they are not there."""
    record = cache / "truths" / f"{seed:04}.json"
    if record.exists():
        fields = json.loads(record.read_text())
        spec = cache / "specs" / f"{seed:04}-{fields['kind']}.yaml"
        if fields["version"] == VERSION and spec.exists():
            return Case.from_json(fields)
        spec.unlink(missing_ok=True)
    with threadpool_limits(1):  # the matrices are small, and idle threads spin
        case, text = generate(seed)
    _write(spec_path(case, cache), text)
    _write(record, json.dumps(asdict(case), indent=1) + "\n")
    return case


def spec_path(case: Case, cache: Path) -> Path:
    return cache / "specs" / f"{case.name}.yaml"


def _generator(seed: int, stream: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64([seed, stream]))


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
