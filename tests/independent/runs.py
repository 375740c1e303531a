"""The section "Failing runs" of the format page."""

from fractions import Fraction
from functools import cache

from tests.independent import intervals
from tests.independent.algebra import number, require
from tests.independent.formulas import PIECEWISE, Open, Table, calls_in
from tests.independent.ranges import by_terms
from tests.independent.regions import Piece, box_within, empty, holds, meet
from tests.independent.smooth import Smooth, iv


def angle(y, x):
    """By turning the box a quarter at a time, until it lies to the right of the y axis."""
    quarter = intervals.multiply((2, 2), Smooth("atan").span((1, 1)))
    turns = {0: (y, x), 1: (intervals.negate(x), y), -1: (x, intervals.negate(y))}
    turns |= {2: (intervals.negate(y), intervals.negate(x))} if y[0] >= 0 else {}
    for k, (u, (low, high)) in turns.items():
        if low > 0:
            slopes = intervals.multiply(u, (1 / Fraction(high), 1 / Fraction(low)))
            return intervals.add(intervals.multiply((k, k), quarter), Smooth("atan").span(slopes))
    return intervals.multiply((-2, 2), quarter)


def evaluate(formula, box):
    """An interval that holds the formula's values on the box."""

    @cache
    def span(f):
        return by_terms(f, box | {name: span_of_call(*c) for name, c in calls_in(f).items()})

    def span_of_call(function, arguments, guesses=()):
        if isinstance(function, Table):
            low, high = span(arguments[0])
            values = [function.at(z) for z in (low, high, *function.xs) if low <= z <= high]
            return min(values), max(values)
        if function == "atan2":
            return angle(*map(span, arguments))
        if function not in PIECEWISE:
            z, *exponent = arguments
            return Smooth(function, *(e.constant() for e in exponent)).span(span(z))
        waiting = list(guesses)

        def ask(guard, loose):
            low, high = span(guard)
            if low >= 0 or high < 0:
                return low >= 0
            if not waiting:
                raise Open
            return waiting.pop(0)

        try:
            return span(PIECEWISE[function](ask, *arguments))
        except Open:
            sides = (span_of_call(function, arguments, (*guesses, yes)) for yes in (True, False))
            return intervals.hull(*sides)

    return span(formula)


def inside(box, piece):
    return box_within(Piece(box, []), piece) and all(by_terms(g, box)[0] >= 0 for g in piece.where)


def misses(box, piece):
    return empty(meet(Piece(box, []), piece)) or any(by_terms(g, box)[1] < 0 for g in piece.where)


def fails(problem, box):
    return misses(box, problem.fence) or any(inside(box, piece) for piece in problem.unsafe)


def check_run(problem, start, run):
    require(any(holds(piece, start) for piece in problem.initial), "counterexample")
    system, step = problem.system, run["step"]
    require(all(start[x].denominator == 1 for x in system.whole), "the start is not whole")
    box = {x: intervals.point(value) for x, value in start.items()}
    if step == 0 and fails(problem, box):
        return
    in_time = step >= 0 and (problem.horizon is None or step <= problem.horizon)
    require(in_time and not system.kinds and not system.continuous, "counterexample")
    require(not system.inputs, "a run with inputs")
    values = [intervals.point(number(value)) for value in run["disturbances"]]
    require(len(values) == len(system.ranges), "the disturbances of a run")
    require(all(map(intervals.within, values, system.disturbances)), "the disturbances of a run")
    held, bits = dict(zip(system.ranges, values, strict=True)), 2 * run["bits"] + iv.prec

    def goes_on():
        stays = problem.on_exit == "unsafe" or inside(box, problem.state)
        return stays and all(misses(box, piece) for piece in problem.goal)

    usual, iv.prec = iv.prec, bits
    try:
        for _ in range(step):
            require(goes_on(), "the run may end safely")
            images = [evaluate(f, box | held) for f in system.step]
            box = {x: intervals.widen(image, bits) for x, image in enumerate(images)}
    finally:
        iv.prec = usual
    late = problem.deadline and step == problem.horizon and goes_on()
    require(late or fails(problem, box), "the run does not fail")
