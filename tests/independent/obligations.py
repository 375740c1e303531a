"""The section "Obligations" of the format page, with the sources and the landing boxes."""

from tests.independent.algebra import lift, number, require, total
from tests.independent.families import read_family
from tests.independent.formulas import read_polynomial
from tests.independent.intervals import hull
from tests.independent.modes import Mode, Walk, modes_of
from tests.independent.problem import require_covered
from tests.independent.regions import Piece, cover, cut, empty, meet, narrowed, read_box, space
from tests.independent.witnesses import check_witness


def box_around(boxes):
    return Piece({x: hull(*(box[x] for box in boxes)) for x in boxes[0]}, [])


def landing(problem, steps):
    piece, system = Piece(problem.state.box, []), problem.system
    for _ in range(steps):
        piece = box_around([piece.box, *system.images([(1, system.step)], piece.box)])
    return piece


def on(pieces, name, p):
    return {(name, i, 0): (p, piece) for i, piece in enumerate(pieces) if not empty(piece)}


class Obligations:
    """`all` maps each name, piece number and mode number to a polynomial and a piece."""

    def __init__(self, problem, certificate, family):
        self.problem, self.conditions = problem, family.conditions
        self.read_functions(certificate)
        holes = problem.unsafe * certificate["cover"]["skips_unsafe"] + problem.goal
        self.alive = cover(problem.state, holes)
        for x, value in certificate["cover"]["cuts"]:
            self.alive = list(cut(self.alive, certificate["variables"].index(x), number(value)))
        self.trees, self.sources = list(certificate.get("modes") or []), {}

        self.all = {}
        if certificate["family"] in ("chain", "invariant") and not problem.system.continuous:
            pairs = [meet(a, b) for a in problem.initial for b in problem.unsafe]
            self.all |= on(pairs, "disjoint", lift(-1))
        for j, g in enumerate(problem.state.where):
            if 2 * problem.n + j in problem.faces:
                self.all |= on(problem.initial, f"inside {j}", g)
        for condition in self.conditions:
            self.add_condition(condition)
        require(not self.trees, "too many trees of modes")
        if family.floor:
            last = max(self.functions)
            pieces = [meet(piece, self.region(last)) for piece in self.alive]
            self.all |= on(pieces, f"alive B_{last}", self.functions[last] - family.floor)
        for i in self.functions:
            self.add_signs(i)

    def read_functions(self, certificate):
        names = {f"B_{condition.left}": condition.left for condition in self.conditions}
        require(names.keys() == certificate["functions"].keys(), "functions")
        variables, n = certificate["variables"], self.problem.n
        require(len(set(variables)) == len(variables) == n, "variables")
        self.functions = {
            i: read_polynomial(certificate["functions"][name], variables)
            for name, i in names.items()
        }
        require(all(b.degree() <= certificate["degree"] for b in self.functions.values()), "degree")
        boxes = certificate.get("regions") or {}
        takes = certificate["family"] in ("chain", "invariant")
        allowed = names.keys() if takes and not self.problem.system.continuous else set()
        require(boxes.keys() <= allowed, "regions")
        self.regions = {names[name]: read_box(box, n) for name, box in boxes.items()}

    def region(self, i):
        return self.regions.get(i) or space(self.problem.n)

    def modes_of(self, source):
        system = self.problem.system
        if system.plain:
            return [Mode(source, [(1, system.step)])]
        require(self.trees, "too few trees of modes")
        return modes_of(system, Walk(system, source), self.trees.pop(0))

    def modes_for(self, condition):
        """By the numbers of the source and of the mode."""
        if condition.role == "initial":
            key = None
            pieces = [p for start in self.problem.initial for p in cover(start, self.problem.goal)]
        else:
            region = self.region(next(iter(condition.right), None))
            key, pieces = tuple(region.box.values()), [meet(piece, region) for piece in self.alive]
        if key not in self.sources:
            self.sources[key] = {
                (i, j): mode
                for i, piece in enumerate(pieces)
                if not empty(piece)
                for j, mode in enumerate(self.modes_of(piece))
                if not empty(mode.piece)
            }
        return self.sources[key]

    def add_condition(self, condition):
        name, function = f"{condition.role} B_{condition.left}", self.functions[condition.left]
        right = total(self.functions[i] * weight for i, weight in condition.right.items())
        right += condition.constant
        if not condition.steps:
            self.all |= on(self.problem.initial, name, right - function)
            return
        for (i, j), mode in self.modes_for(condition).items():
            left = function
            for _ in range(condition.steps):
                left = self.problem.system.apply(mode.branches, left)
            self.all[name, i, j] = (right - left, mode.piece)

    def near_and_far(self, i, stepping):
        problem, system = self.problem, self.problem.system
        if system.plain and not system.continuous and not self.regions:
            reach = max((condition.steps for condition in stepping), default=0)
            return landing(problem, 1), landing(problem, reach)
        modes = [mode for condition in stepping for mode in self.modes_for(condition).values()]
        images = [box for mode in modes for box in system.images(mode.branches, mode.piece.box)]
        near = box_around([meet(problem.state, self.region(i)).box, *images])
        return near, near

    def add_signs(self, i):
        problem, state, b = self.problem, self.problem.state, self.functions[i]
        stepping = [c for c in self.conditions if c.left == i and c.steps]
        near, far = self.near_and_far(i, stepping)
        lands, continuous = stepping and problem.on_exit != "assume", problem.system.continuous
        if continuous and "poisson" not in problem.system.kinds:
            self.all |= on(cover(state, problem.goal), f"nonnegative B_{i}", b)
        else:
            self.all |= on([far if lands else state], f"nonnegative B_{i}", b)
        borders = [divmod(face, 2) for face in problem.faces if continuous and face < 2 * problem.n]
        borders = [narrowed(state, x, *[state.box[x][end]] * 2) for x, end in borders]
        failing = {
            "unsafe": [meet(piece, near) for piece in problem.unsafe],
            "outside": cover(meet(state, near), [self.region(i)]),
            "exit": cover(near, [problem.fence]) if lands else [],
            "border": [piece for border in borders for piece in cover(border, problem.goal)],
        }
        for name, pieces in failing.items():
            self.all |= on(pieces, f"{name} B_{i}", b - 1)


def check_leaf(problem, certificate):
    """The risk, and the paper's risk if there is one."""
    require_covered(problem, certificate["family"], is_family=True)
    family = read_family(problem, certificate)
    obligations = Obligations(problem, certificate, family).all
    keys = [(w["condition"], w["piece"], w.get("mode") or 0) for w in certificate["witnesses"]]
    require(sorted(keys) == sorted(obligations), "witnesses do not match the obligations")
    for key, witness in zip(keys, certificate["witnesses"], strict=True):
        check_witness(witness, *obligations[key])
    certain = family.risk < 1 and not problem.system.kinds
    return 0 if certain else min(family.risk, 1), family.paper_risk
