"""The section "Noise" of the format page."""

from collections import namedtuple
from fractions import Fraction
from math import comb, factorial, inf, perm, prod

from tests.independent.algebra import number, require
from tests.independent.intervals import ENDS, LINE

Draw = namedtuple("Draw", "moment support outcomes", defaults=[None])
Entry = namedtuple("Entry", "kind parameters")


def rising(a, k):
    return prod(a + j for j in range(k))


def symmetric(mean, central):
    return lambda k: sum(comb(k, j) * central(j) * mean ** (k - j) for j in range(0, k + 1, 2))


def normal(mean, variance):
    require(variance >= 0, "negative spread")
    moment = symmetric(mean, lambda j: prod(range(1, j, 2)) * variance ** (j // 2))
    return Draw(moment, LINE if variance else (mean, mean))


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
        [(v, probabilities[j]) for j, v in atoms.items()],
    )


def triangular(low, mode, high):
    require(low <= mode <= high and low < high, "triangular")

    def moment(k):
        powers = ((i, j) for i in range(k + 1) for j in range(k + 1 - i))
        return sum(low**i * mode**j * high ** (k - i - j) for i, j in powers) / comb(k + 2, 2)

    return Draw(moment, (low, high))


def lognormal(log_mean, log_std):
    require(log_std > 0, "lognormal")
    return Draw(None, (0, inf))


def truncated_normal(mean, variance, low, high):
    require(variance > 0 and low < high, "truncated_normal")
    return Draw(None, (low, high))


def from_falling(falling):
    """Raw moments from those of w (w - 1) ... (w - j + 1), by Stirling's numbers."""

    def stirling(k, j):
        return sum((-1) ** (j - i) * comb(j, i) * i**k for i in range(j + 1)) // factorial(j)

    return lambda k: sum(stirling(k, j) * falling(j) for j in range(k + 1))


def binomial(n, p):
    require(n.denominator == 1 and n >= 0 and 0 <= p <= 1, "binomial")
    if (n := int(n)) < 256:
        chances = [comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)]
        return discrete(range(n + 1), chances)
    return Draw(from_falling(lambda j: perm(n, j) * p**j), (n if p == 1 else 0, n if p else 0))


def count(rate):
    require(rate >= 0, "negative rate")
    return Draw(from_falling(lambda j: rate**j), (0, inf if rate else 0))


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
    "triangular": triangular,
    "lognormal": lognormal,
    "truncated_normal": truncated_normal,
    "binomial": binomial,
    "count": count,
}


def poisson(rate):
    require(rate >= 0, "negative rate")
    return Draw(None, LINE if rate else (0, 0))


PROCESSES = {"wiener": lambda: Draw(None, LINE), "poisson": poisson}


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
    if isinstance(value, list):
        return [numbers(entry) for entry in value]
    return ENDS.get(value) or number(value)


def read_entry(data, continuous):
    key, known = ("process", PROCESSES) if continuous else ("distribution", DISTRIBUTIONS)
    kind = "count" if data.get("distribution") == "poisson" else data.get(key)
    require(kind in known, "noise of the wrong kind")
    given = {name: numbers(value) for name, value in data.items() if name != key}
    if "std" in given:
        require(given["std"] >= 0 and "variance" not in given, "std")
        given["variance"] = given.pop("std") ** 2
    return Entry("correlated" if "covariance" in given else kind, given)


def draw_of(entry):
    return (DISTRIBUTIONS | PROCESSES)[entry.kind](**entry.parameters)


def marginals(entry):
    """One entry for each name, taken alone."""
    if entry.kind != "correlated":
        return [entry]
    rows = entry.parameters["covariance"]
    means = enumerate(entry.parameters["mean"])
    return [Entry("normal", {"mean": mean, "variance": rows[i][i]}) for i, mean in means]
