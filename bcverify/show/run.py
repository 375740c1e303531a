"""The run of a refutation, step by step."""

from flint import fmpq

from bcverify.model.interval import point
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.model.ranges import evaluate
from bcverify.proof.refutation import Counterexample
from bcverify.show.notation import DIGITS, Notation, rounded
from bcverify.show.section import Section

_AT_EACH_END = 10


def states_of(problem: Problem, run: Counterexample) -> list[Point]:
    """The middles of the enclosures that the checker has accepted."""
    system, boxes = problem.system, [tuple(map(point, run.start))]
    held = dict(zip(system.ranges, map(point, run.disturbances), strict=False))
    for _ in range(run.step):
        spans = (dict(enumerate(boxes[-1])) | held).__getitem__
        images = (evaluate(f, spans, precision=run.bits + 16) for f in system.step)
        boxes.append(tuple(side.shortened(run.bits) for side in images))
    return [tuple(sum(side.ends or (), fmpq(0)) / 2 for side in box) for box in boxes]


def run_section(problem: Problem, run: Counterexample, n: Notation, everything: bool) -> Section:
    rows = []
    for step, state in enumerate(states_of(problem, run)):
        if everything or min(step, run.step - step) < _AT_EACH_END:
            pairs = zip(n.variables, state, strict=True)
            *values, last = n.few([f"{x} = {n.number(rounded(c))}" for x, c in pairs], str)
            rows.append([n.words(f"step {step}:"), *(value + n.comma for value in values), last])
        elif step == _AT_EACH_END:
            rows.append([n.gap(run.step + 1 - 2 * _AT_EACH_END)])
    return Section(f"The run, to {DIGITS} digits", rows)
