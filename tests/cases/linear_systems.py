"""Seeded random linear systems with normal noise, whose sets trial runs place as in `systems`."""

import numpy as np

from tests.cases.pilots import share_failing, trial_runs
from tests.cases.systems import System
from tests.oracles.model import Model

NOISES = ("independent", "correlated", "singular")
FAILURES = ("half-space", "box", "disc", "exits", "goal")


def random_linear_system(seed):
    """The seeds take each kind of noise and of failure in turn. Some add a second failure."""
    rng = np.random.default_rng(seed)
    noise, failures = NOISES[seed % 3], [FAILURES[seed % 5]]
    failures += [str(rng.choice(FAILURES[:4]))] * (rng.random() < 0.3)
    disturbed = rng.random() < 0.35
    while True:
        spec = _dynamics(rng, noise, disturbed, "goal" in failures)
        paths = trial_runs(Model(spec), rng.integers(2**32), runs=400)
        for failure in failures:
            _place(rng, spec, failure, paths)
        model = Model(spec)
        apart = model.fate(model.starts(5))[0].all()
        if apart and 0.005 <= share_failing(model, paths) <= 0.25:
            features = {noise, *failures, *["disturbance"] * disturbed}
            return System("linear", spec, frozenset(features), [])


def _form(weights, names):
    return " + ".join(f"({w:.2f})*{name}" for w, name in zip(weights, names, strict=True))


def _dynamics(rng, noise, disturbed, aims):
    n = int(rng.integers(2, 5))
    states, draws = ([f"{letter}{i}" for i in range(n)] for letter in "xw")
    matrix = rng.normal(size=(n, n)) + rng.uniform(0, 3) * np.eye(n)
    matrix *= rng.uniform(0.4, 0.8 if aims else 1.02) / np.abs(np.linalg.eigvals(matrix)).max()
    dynamics = {
        x: f"{_form(row, states)} + {rng.uniform(0.1, 0.3):.2f}*{w}"
        + f" + ({rng.uniform(-0.08, 0.08):.2f})*d" * disturbed
        for x, w, row in zip(states, draws, matrix, strict=True)
    }
    means = rng.uniform(-0.3, 0.3, n).round(1).tolist()
    if noise == "independent":
        laws = {w: {"mean": m, "std": 1} for w, m in zip(draws, means, strict=True)}
    else:  # quarters, so that a singular covariance is exactly so in floats
        root = rng.choice([-3, -2, -1, 1, 2, 3], (n, n if noise == "correlated" else n - 1)) / 4
        laws = {", ".join(draws): {"mean": means, "covariance": (root @ root.T).tolist()}}
    centre = (rng.uniform(-0.5, 0.5, n) + 2 * aims).round(2).tolist()
    initial = {
        x: [c, round(c + 0.2 * (i < 2), 2)]
        for i, (x, c) in enumerate(zip(states, centre, strict=True))
    }
    return {
        "dynamics": dynamics,
        "noise": {key: {"distribution": "normal", **law} for key, law in laws.items()},
        **({"disturbances": {"d": [-0.5, 1]}} if disturbed else {}),
        "sets": {"state": {x: [-50, 50] for x in states}, "initial": initial},
        "horizon": int(rng.integers(4 if aims else 1, 13)),
    }


def _place(rng, spec, failure, paths):
    """`paths` has the axes time, variable, plan and run."""
    sets, states = spec["sets"], list(spec["dynamics"])
    risk, unit = 0.007 * 15 ** rng.random(), rng.normal(size=len(states)).round(2)

    def level(values):
        return round(float(np.quantile(values.max(axis=0), 1 - risk, axis=-1).max()) + 0.01, 2)

    if failure == "exits":
        rows = zip(states, paths.swapaxes(0, 1), strict=True)
        sets["state"] = {x: [-level(-row) - 0.1, level(row) + 0.1] for x, row in rows}
        sets["state"] = {x: np.round(side, 2).tolist() for x, side in sets["state"].items()}
        spec["on_exit"] = "unsafe"
    elif failure == "goal":
        sets["goal"] = {
            x: [-level(-paths[-1:, i]), level(paths[-1:, i])] for i, x in enumerate(states[:2])
        }
    elif failure == "half-space":
        far = level(np.einsum("i,tipr->tpr", unit, paths))
        sets.setdefault("unsafe", []).append({"where": f"{_form(unit, states)} >= {far}"})
    else:  # around a point that an outlying run reaches
        late = paths[-1, :2, 0]
        centre = late.mean(axis=1) + 1.2 * (late[:, np.argmax(unit[:2] @ late)] - late.mean(axis=1))
        (a, b), radius = (
            centre.round(2).tolist(),
            round(rng.uniform(0.5, 1.5) * late.std(axis=1).mean(), 2),
        )
        disc = {"where": f"(x0 - ({a}))^2 + (x1 - ({b}))^2 <= {radius}^2"}
        box = {x: np.round([c - radius, c + radius], 2).tolist() for x, c in (("x0", a), ("x1", b))}
        sets.setdefault("unsafe", []).append(disc if failure == "disc" else box)
