"""The section "The operator P" of the format page."""

from dataclasses import dataclass
from dataclasses import replace as changed
from fractions import Fraction
from functools import cached_property

from tests.independent.algebra import lift, total, variable
from tests.independent.formulas import calls_in, replace, variables_in
from tests.independent.lattice import common, is_whole, spacing, with_margins
from tests.independent.noise import Entry, decompose, draw_of, marginals
from tests.independent.ranges import enclosure


def inner_variables(formula):
    found = set()
    for function, arguments in calls_in(formula).values():
        inside, branches = (arguments[:1], arguments[1:]) if function == "if" else (arguments, [])
        found = found.union(variables_in(*inside), *map(inner_variables, branches))
    return found


@dataclass
class System:
    """It has no names, so two that differ only in them are equal."""

    dynamics: list
    noise: list
    disturbances: list
    continuous: bool
    whole: frozenset = frozenset()
    clock: int | None = None
    inputs: tuple = ()
    """The list of values of each, or else its interval as a pair."""

    @cached_property
    def entries(self):
        """Each entry of `noise`, with the numbers of its variables."""
        found, first = [], len(self.dynamics)
        for entry in self.noise:
            found.append((entry, range(first, first := first + len(marginals(entry)))))
        return found

    @cached_property
    def laws(self):
        """The entry of each draw."""
        found = {}
        for entry, numbers in self.entries:
            own = [entry]
            if entry.kind == "correlated":
                pairs = decompose(entry.parameters["covariance"])
                own = [Entry("normal", {"mean": 0, "variance": d}) for d, _ in pairs]
            found.update(zip(numbers, own, strict=True))
        return found

    @cached_property
    def draws(self):
        return {i: draw_of(law) for i, law in self.laws.items()}

    @cached_property
    def ranges(self):
        return dict(enumerate(self.disturbances, len(self.dynamics) + len(self.laws)))

    @property
    def size(self):
        return len(self.dynamics) + len(self.laws) + len(self.disturbances)

    @cached_property
    def step(self):
        supports = {i: draw.support for i, draw in self.draws.items()}
        values = {i: lift(a) if a == b else variable(i) for i, (a, b) in supports.items()}
        for entry, numbers in self.entries:
            if entry.kind == "correlated":
                pairs = decompose(entry.parameters["covariance"])
                own = [(values[i], v) for i, (_, v) in zip(numbers, pairs, strict=True)]
                for j, mean in enumerate(entry.parameters["mean"]):
                    values[numbers[j]] = total(z * v[j] for z, v in own) + mean
        return [with_margins(replace(f, values), self.spacings) for f in self.dynamics]

    @cached_property
    def spacings(self):
        lists = {i: [x for x, _ in draw.outcomes or ()] for i, draw in self.draws.items()}
        lists |= {i: u for i, u in enumerate(self.inputs, self.size) if isinstance(u, list)}
        counts = [i for i, law in self.laws.items() if law.kind in ("count", "binomial")]
        clock = [] if self.continuous else [self.clock]
        found = {i: common(values) for i, values in lists.items() if values}
        return found | dict.fromkeys([*self.whole, *clock, *counts], 1)

    def stays_whole(self, x):
        f, zero = self.step[x], dict.fromkeys(self.laws, lift(0))
        if not self.continuous:
            return is_whole(f, self.spacings)
        moves = [(law.kind, replace(f, zero | {z: lift(1)})) for z, law in self.laws.items()]
        return all(
            is_whole(g, self.spacings) if kind == "poisson" else spacing(g, self.spacings) == 0
            for kind, g in [("drift", replace(f, zero)), *moves]
        )

    def pruned(self):
        """Without the whole states that may not stay whole."""
        kept = frozenset(filter(self.stays_whole, self.whole))
        return self if kept == self.whole else changed(self, whole=kept).pruned()

    @cached_property
    def kinds(self):
        """Those of the draws in the step."""
        return {self.laws[i].kind for i in variables_in(*self.step) & self.laws.keys()}

    @cached_property
    def plain(self):
        return not any(calls_in(f) or f.names() & self.ranges.keys() for f in self.step)

    @cached_property
    def inner(self):
        return sorted(set().union(*map(inner_variables, self.step)) & self.laws.keys())

    def apply(self, branches, function):
        """P of a function, for pairs of a probability and polynomial dynamics."""
        operator = self.generate if self.continuous else self.expect
        return total(operator(step, function) * chance for chance, step in branches)

    def expect(self, step, function):
        def mean(name, k):
            return self.draws[name].moment(k) if name in self.draws else variable(name) ** k

        return function.substitute(dict(enumerate(step))).replace_powers(mean)

    def columns(self, step, kind):
        """The pairs (entry, g_z) for the processes z of this kind."""
        zero = dict.fromkeys(self.laws, 0)
        own = ((z, law) for z, law in self.laws.items() if law.kind == kind)
        return [(law, [f.derivative(z).substitute(zero) for f in step]) for z, law in own]

    def jumps(self, step):
        """The pairs (rate, x + g_z)."""
        return [
            (law.parameters["rate"], [g + variable(x) for x, g in enumerate(column)])
            for law, column in self.columns(step, "poisson")
        ]

    def generate(self, step, function):
        zero, states = dict.fromkeys(self.laws, 0), range(len(step))
        terms = [function.derivative(x) * step[x].substitute(zero) for x in states]
        for _, g in self.columns(step, "wiener"):
            for x in states:
                row = total(function.derivative(x).derivative(y) * g[y] for y in states)
                terms.append(row * g[x] * Fraction(1, 2))
        for rate, landing in self.jumps(step):
            terms.append((function.substitute(dict(enumerate(landing))) - function) * rate)
        return total(terms)

    def images(self, branches, box):
        box = box | {i: draw.support for i, draw in self.draws.items()}
        for _, step in branches:
            for landing in [to for _, to in self.jumps(step)] if self.continuous else [step]:
                yield {x: enclosure(f, box) for x, f in enumerate(landing)}
