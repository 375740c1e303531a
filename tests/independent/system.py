"""The sections "Noise" and "The operator P" of the format page."""

from collections import namedtuple
from fractions import Fraction
from math import comb, factorial, inf, prod

from tests.independent.algebra import lift, number, polynomial, require, total, variable

Draw = namedtuple("Draw", "moment support")
LINE = (-inf, inf)


def rising(a, k):
    return prod(a + j for j in range(k))


def symmetric(mean, central):
    return lambda k: sum(comb(k, j) * central(j) * mean ** (k - j) for j in range(0, k + 1, 2))


def normal(mean, std=None, variance=None):
    require((std is None) != (variance is None), "std or variance")
    require((variance if std is None else std) >= 0, "negative spread")
    v = variance if std is None else std**2
    moment = symmetric(mean, lambda j: prod(range(1, j, 2)) * v ** (j // 2))
    return Draw(moment, LINE if v else (mean, mean))


def laplace(mean, scale):
    require(scale > 0, "laplace")
    return Draw(symmetric(mean, lambda j: factorial(j) * scale**j), LINE)


def uniform(low, high):
    require(low <= high, "uniform")
    return Draw(
        lambda k: sum(low**j * high ** (k - j) for j in range(k + 1)) / (k + 1), (low, high)
    )


def gamma(shape, rate):
    require(shape > 0 and rate > 0, "gamma")
    return Draw(lambda k: rising(shape, k) / rate**k, (0, inf))


def beta(a, b):
    require(a > 0 and b > 0, "beta")
    return Draw(lambda k: rising(a, k) / rising(a + b, k), (0, 1))


def discrete(values, probabilities):
    require(min(probabilities) >= 0 and sum(probabilities) == 1, "probabilities")
    atoms = {j: v for j, v in enumerate(values) if probabilities[j] > 0}
    return Draw(
        lambda k: sum(probabilities[j] * v**k for j, v in atoms.items()),
        (min(atoms.values()), max(atoms.values())),
    )


def listed(moments):
    m = [Fraction(1), *moments]
    size = len(moments) // 2 + 1
    require(size > 1, "too few moments")
    decompose([m[i : i + size] for i in range(size)])

    def moment(k):
        require(k < len(m), "too few moments")
        return m[k]

    return Draw(moment, (m[1], m[1]) if m[2] == m[1] ** 2 else LINE)


DISTRIBUTIONS = {
    "normal": normal,
    "laplace": laplace,
    "uniform": uniform,
    "exponential": lambda rate: gamma(1, rate),
    "gamma": gamma,
    "beta": beta,
    "bernoulli": lambda p: discrete([0, 1], [1 - p, p]),
    "discrete": discrete,
    "moments": listed,
}


def decompose(matrix):
    """The pairs (d, v) whose d v v^T add up to a positive semidefinite matrix."""
    indices = range(len(matrix))
    require(all(matrix[i][j] == matrix[j][i] for i in indices for j in indices), "not symmetric")
    pairs = []
    for i in indices:
        d = matrix[i][i]
        require(d > 0 or not any(matrix[i]), "not positive semidefinite")
        v = [entry / d if d else 0 for entry in matrix[i]]
        matrix = [[matrix[a][b] - d * v[a] * v[b] for b in indices] for a in indices]
        pairs.append((d, v))
    return pairs


def numbers(value):
    return [numbers(entry) for entry in value] if isinstance(value, list) else number(value)


class System:
    def __init__(self, problem):
        self.draws = {}
        noise = {}
        for key, entry in problem["noise"].items():
            given = {name: numbers(v) for name, v in entry.items() if name != "distribution"}
            if "covariance" not in given:
                noise[key] = self.add(DISTRIBUTIONS[entry["distribution"]](**given))
                continue
            parts = [
                (self.add(normal(0, variance=d)), v) for d, v in decompose(given["covariance"])
            ]
            for j, name in enumerate(key.split(", ")):
                noise[name] = total(z * v[j] for z, v in parts) + given["mean"][j]
        dynamics = problem["dynamics"]
        require(not noise.keys() & dynamics.keys(), "a name is both state and noise")
        names = {*dynamics, *noise}
        self.step = {x: polynomial(f, names).substitute(noise) for x, f in dynamics.items()}
        self.deterministic = all(f.names() <= dynamics.keys() for f in self.step.values())

    def add(self, draw):
        low, high = draw.support
        if low == high:
            return lift(low)
        name = f"#{len(self.draws)}"
        self.draws[name] = draw
        return variable(name)

    def expect(self, function, steps):
        def mean(name, k):
            return self.draws[name].moment(k) if name in self.draws else variable(name) ** k

        for _ in range(steps):
            function = function.substitute(self.step).replace_powers(mean)
        return function
