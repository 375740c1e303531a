"""A spec's mapping as NumPy functions. No file in this folder imports the product.

It reads only what the tests themselves write, whose expressions are also Python.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import stats
from scipy.special import ndtri

FUNCTIONS = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "tanh", "exp", "log", "sqrt")},
    **{name: getattr(np, name) for name in ("abs", "clip", "sign", "where", "pi")},
    "atan": np.arctan,
    "min": np.minimum,
    "max": np.maximum,
}
QUANTILES = {
    "normal": lambda u, mean, std: mean + std * ndtri(u),
    "uniform": lambda u, low, high: low + (high - low) * u,
    "exponential": lambda u, rate: -np.log1p(-u) / rate,
    "laplace": lambda u, mean, scale: stats.laplace.ppf(u, mean, scale),
    "gamma": lambda u, shape, rate: _tabled(u, stats.gamma, shape) / rate,
    "beta": lambda u, a, b: _tabled(u, stats.beta, a, b),
    "discrete": lambda u, values, probabilities: np.array(values, float)[
        np.searchsorted(np.cumsum(probabilities[:-1]), u)
    ],
}
_SCORES = np.linspace(-6, 6, 1201)


@cache
def _table(law, *shape):
    return law.ppf(stats.norm.cdf(_SCORES), *shape)


def _tabled(u, law, *shape):
    """SciPy inverts these laws by iteration, which is too slow for a whole grid."""
    return np.interp(ndtri(u), _SCORES, _table(law, *shape))


@cache
def _compiled(text):
    return compile(text.replace("^", "**").replace("if(", "where("), text, "eval")


def evaluate(text, values):
    return eval(_compiled(str(text)), FUNCTIONS | values)


def _pieces(entry):
    return [entry] if isinstance(entry, dict) else entry or []


@dataclass(frozen=True)
class Truth:
    """The chance of success from the worst start is at most `value` plus `margin`.

    Only some starts and disturbances are tried, which can only make `value` too high.
    """

    value: float
    margin: float


class Model:
    """States are arrays with one row for each variable."""

    def __init__(self, spec):
        self.names, self.dynamics = list(spec["dynamics"]), list(spec["dynamics"].values())
        self.noise, self.horizon = spec.get("noise", {}), spec.get("horizon")
        self.continuous = spec.get("time") == "continuous"
        self.state = spec["sets"]["state"]
        self.initial, self.unsafe, self.goal = (
            _pieces(spec["sets"].get(key)) for key in ("initial", "unsafe", "goal")
        )
        self.exits_fail = bool(self.goal) or spec.get("on_exit") == "unsafe"
        ranges = spec.get("disturbances", {})
        tried = (np.linspace(*ends, 3 if len(ranges) == 1 else 2) for ends in ranges.values())
        self.choices = [dict(zip(ranges, values, strict=True)) for values in product(*tried)]
        self.finite = {k: w for k, w in self.noise.items() if w.get("distribution") == "discrete"}

    def box(self, piece):
        sides = (piece.get(name, self.state[name]) for name in self.names)
        return [side if isinstance(side, list) else [side, side] for side in sides]

    def starts(self, per_side):
        axes = ([np.linspace(*side, per_side) for side in self.box(p)] for p in self.initial)
        return np.unique([point for own in axes for point in product(*own)], axis=0).T

    def field(self, x, values):
        values = values | dict(zip(self.names, x, strict=True))
        with np.errstate(all="ignore"):
            rows = [evaluate(f, values) for f in self.dynamics]
        shape = np.broadcast_shapes(*map(np.shape, values.values()))
        return np.array([np.broadcast_to(row, shape) for row in rows], float)

    def within(self, x, pieces):
        found, values = np.zeros(x.shape[1:], bool), dict(zip(self.names, x, strict=True))
        for piece in pieces:
            inside = evaluate(piece.get("where", True), values)
            for row, (low, high) in zip(x, self.box(piece), strict=True):
                inside = inside & (low <= row) & (row <= high)
            found |= inside
        return found

    def fate(self, x):
        """Where a run goes on, and where it has ended well."""
        inside, unsafe = self.within(x, [self.state]), self.within(x, self.unsafe)
        failed = unsafe | ~inside if self.exits_fail else unsafe
        alive = inside & ~unsafe & ~self.within(x, self.goal)
        return alive, ~alive & ~failed

    def outcomes(self):
        """Each joint value of the noise that has finitely many, with its chance."""
        laws = (zip(w["values"], w["probabilities"], strict=True) for w in self.finite.values())
        for pairs in product(*laws):
            values = {name: value for name, (value, _) in zip(self.finite, pairs, strict=True)}
            yield values, np.prod([chance for _, chance in pairs])

    def draws(self, keys, uniform):
        """Values for these entries of the noise. Each call of `uniform` gives fresh numbers."""
        values = {}
        for key in keys:
            law = dict(self.noise[key])
            if "covariance" in law:
                names = key.split(", ")
                sizes, axes = np.linalg.eigh(law["covariance"])
                units = ndtri([uniform() for _ in names])
                rows = np.tensordot(axes * np.sqrt(sizes.clip(0)), units, 1)
                values |= {n: m + row for n, m, row in zip(names, law["mean"], rows, strict=True)}
            else:
                values[key] = QUANTILES[law.pop("distribution")](uniform(), **law)
        return values
