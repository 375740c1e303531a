"""The section "Modes" of the format page."""

from collections import namedtuple
from copy import copy
from functools import partial
from itertools import product
from math import inf, prod

from tests.independent import intervals
from tests.independent.algebra import lift, number, read_terms, require, total, variable
from tests.independent.bands import band_holds
from tests.independent.formulas import PIECEWISE, Call, calls_in, replace
from tests.independent.ranges import range_of
from tests.independent.regions import Piece
from tests.independent.smooth import UNIT, Smooth

Mode = namedtuple("Mode", "piece branches")


class Walk:
    """What is known on a path. Its fields are replaced, never changed, so a copy is cheap."""

    def __init__(self, system, source):
        self.box, self.where = source.box | system.ranges, source.where
        self.next, self.splits, self.bands = system.size, {}, {}
        self.continuous = system.continuous

    def range(self, z):
        require(z.names() <= self.box.keys(), "a range of a draw or of an unknown variable")
        return range_of(z, self.box, self.where)

    def new_variable(self, interval):
        self.box, self.next = self.box | {self.next: interval}, self.next + 1
        return variable(self.next - 1)

    def add_band(self, band):
        exponent = [number(band["exponent"])] if band.get("exponent") else []
        g, z = Smooth(band["function"], *exponent), read_terms(band["of"])
        argument, epsilon = intervals.read(band["argument"]), number(band["epsilon"])
        p = [number(c) for c in band["p"]]
        fits = not intervals.empty(argument) and intervals.within(self.range(z), argument)
        require(fits and g.defined(argument), "the argument of a band")
        has_room = epsilon > 0 or not self.continuous
        require(has_room and band_holds(g, argument, p, epsilon), "a band is too narrow")
        centre = total(z**j * c for j, c in enumerate(p))
        if band.get("values"):
            values = intervals.read(band["values"])
            require(intervals.within(g.span(argument), values), "the values of a band")
            value = self.new_variable(values)
            self.where = [*self.where, centre + epsilon - value, value - centre + epsilon]
        else:
            value = centre + self.new_variable(UNIT) * epsilon
        self.bands = self.bands | {Call(band["function"], (z, *map(lift, exponent))): value}

    def split(self, guard, answer):
        self.range(guard)
        self.splits, h = self.splits | {guard: answer}, guard if answer else -guard
        if h.degree() == len(h.names()) == 1:
            (x,) = h.names()
            zero = -h.constant() / h.coefficient(x)
            side = (zero, inf) if h.coefficient(x) > 0 else (-inf, zero)
            self.box = self.box | {x: intervals.meet(self.box[x], side)}
        else:
            self.where = [*self.where, h]

    def ask(self, formula, loose, strictly):
        loose = loose and not strictly
        q = self.resolve(formula, strictly=self.continuous and not loose)
        if not q.names():
            return q.constant() >= 0
        if q in self.splits:
            return self.splits[q]
        if -q in self.splits and (loose or not self.splits[-q]):
            return not self.splits[-q]
        a, b = self.range(q)
        require((loose or not a <= 0 <= b) and (a >= 0 or b <= 0), "a mode is left out")
        return a >= 0

    def resolve(self, formula, strictly=False):
        values, ask = {}, partial(self.ask, strictly=strictly)
        for name, (function, arguments) in calls_in(formula).items():
            if function in PIECEWISE:
                values[name] = self.resolve(PIECEWISE[function](ask, *arguments), strictly)
            else:
                resolved = Call(function, tuple(self.resolve(z, strictly) for z in arguments))
                require(resolved in self.bands, f"{function} has no band")
                values[name] = self.bands[resolved]
        return formula.substitute(values)

    def add_lump(self, lump, branches):
        form, values = read_terms(lump["form"]), intervals.read(lump["values"])
        require(intervals.within(self.range(form), values), "the values of a lump")
        require(len(lump["weights"]) == len(branches[0][1]), "the weights of a lump")
        change, weights = self.new_variable(values) - form, [*map(read_terms, lump["weights"])]
        return [(p, [f + weights[i] * change for i, f in enumerate(step)]) for p, step in branches]


def branches_of(system):
    for choice in product(*(system.draws[i].outcomes for i in system.inner)):
        values = {i: lift(value) for i, (value, _) in zip(system.inner, choice, strict=True)}
        yield prod(p for _, p in choice), [replace(f, values) for f in system.step]


def leaf_mode(system, walk, leaf):
    branches = [(p, [*map(walk.resolve, step)]) for p, step in branches_of(system)]
    for lump in leaf["lumps"]:
        branches = walk.add_lump(lump, branches)
    order = [*range(len(system.step)), *leaf["keep"]]
    kept = set(order)
    require(len(kept) == len(order) and kept <= walk.box.keys(), "keep")
    used = {x for _, step in branches for f in step for x in f.names()}
    require(used <= kept | system.draws.keys(), "a mode does not keep a variable that it uses")
    where = [g for g in walk.where if g.names() <= kept]
    return Mode(Piece({x: walk.box[x] for x in order}, where), branches)


def modes_of(system, walk, node):
    for band in node["bands"]:
        walk.add_band(band)
    if "guard" not in node:
        yield leaf_mode(system, walk, node)
        return
    for side in ("yes", "no"):
        onward = copy(walk)
        onward.split(read_terms(node["guard"]), side == "yes")
        yield from modes_of(system, onward, node[side])
