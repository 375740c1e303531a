"""Seeded random systems of one or two states, as the mappings that a user would write.

The dynamics come first. Trial runs then place the sets so that 3% to 40% of them fail, since
a false bound shows only where the truth is below 1. Without noise, about half the systems fail.
"""

import random
import re
from dataclasses import dataclass

import numpy as np

from tests.cases.ingredients import BOUNDED, COIN, NOISES, NORMAL, RARE_SHOCK, SHARES, TERMS
from tests.cases.pilots import share_failing, stays, trial_runs
from tests.oracles.model import Model

OFF_GRID = 0.00037
"""Added to the sets' ends, so that no run lands just on one, where floats could not tell."""


@dataclass(frozen=True)
class System:
    """`spread` is a box that most runs stay in."""

    kind: str
    spec: dict
    features: frozenset
    spread: list


def random_system(seed, kind, **fixed):
    """`fixed` overrides draws: `size`, `on_exit`, `finite`, `noisy` and `terms`.

    `shocks` adds a small noise v, and `inner_noise` allows noise of any law inside a function.
    """
    rng = random.Random(f"{kind} {seed}")
    while True:  # features are drawn again only when they seem to admit no system
        draft = _Draft(rng, kind, fixed)
        for _ in range(12):
            if system := draft.system():
                return system


class _Draft:
    def __init__(self, rng, kind, fixed):
        self.rng, self.kind, self.flows, self.aims = rng, kind, "flow" in kind, "goal" in kind
        self.noisy = fixed.get("noisy", rng.random() < (0.8 if self.flows else 0.9))
        size = fixed.get("size", rng.choice([1, 1, 1, 2]))
        self.names = "x" if self.flows and self.noisy else "xy"[:size]
        exits = ["stop", "unsafe"] * 3 + ["assume"] * (not self.flows)
        self.on_exit = "unsafe" if self.aims else fixed.get("on_exit", rng.choice(exits))
        self.finite = fixed.get("finite", rng.random() < (0.6 if self.aims else 0.8))
        self.shocks = fixed.get("shocks", False) and self.noisy and not self.flows
        shares = {k: v for k, v in SHARES.items() if "noise" not in k or not self.flows}
        shares |= {"polynomial": 6} if kind != "models" else {}
        if fixed.get("inner_noise") and self.finite and not self.flows and self.on_exit != "assume":
            shares["other noise inside"] = 2
        shares = {k: v for k, v in shares.items() if "noise" not in k or self.noisy}
        count = rng.choice([1, 2, 2] if kind == "models" else [1, 1, 2])
        drawn = rng.choices(list(shares), list(shares.values()), k=count)
        self.terms = fixed.get("terms", ["polynomial"] if kind == "polynomial" else drawn)
        # Over unbounded time, runs must come to rest or leave, or else all of them fail.
        lasting = not self.finite and not self.aims and self.noisy
        self.drains = lasting and self.on_exit == "stop"
        self.rests = lasting and not self.drains

    def between(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def system(self):
        rng, spec = self.rng, self._dynamics()
        first = self.between(0.8, 1.2) if self.aims else self.between(0.1, 0.3)
        initial = [
            {x: [first, round(first + self.between(0, 0.2), 2)] for x in self.names},
            {x: self.between(first - 0.3, first) for x in self.names},
        ][: rng.choice([1, 1, 2])]
        spec["sets"] = {"state": {x: [-6, 6] for x in self.names}, "initial": initial}
        if self.finite:
            steps = rng.randint(3, 4) if self.aims else rng.randint(1, 4)
            spec["horizon"] = self.between(0.8, 3) if self.flows else steps
        paths = trial_runs(Model(spec), rng.getrandbits(32))
        if not np.abs(paths).max() < 50:
            return None
        spread = self._place_sets(spec["sets"], paths, Model(spec).starts(2))
        spec["on_exit"] = self.on_exit
        if spread is None or (self.on_exit == "assume" and not stays(Model(spec))):
            return None
        if self.noisy and not 0.03 <= share_failing(Model(spec), paths) <= 0.4:
            return None
        features = {
            *self.terms,
            f"on_exit {self.on_exit}",
            ("one state", "two states")[len(self.names) - 1],
        }
        flags = {
            "no noise": not self.noisy,
            "unbounded time": not self.finite,
            "jumps": "p" in spec["noise"],
            "several pieces": len(initial) > 1 or len(spec["sets"].get("unsafe", [])) > 1,
        }
        features |= {name for name, present in flags.items() if present}
        return System(self.kind, {k: v for k, v in spec.items() if v}, frozenset(features), spread)

    def _dynamics(self):
        rng, rows = self.rng, {}
        for x, y in zip(self.names, self.names[::-1], strict=True):
            pull = self.between(0.2, 0.6) if self.aims else self.between(-0.4, 0.7)
            rows[x] = [f"{self.between(-1.5, -0.5) if self.flows else pull}*{x}"]
            rows[x] += [f"{self.between(-0.2, 0.2)}*{y}"] * (x != y)
            if self.drains and x == "x":
                rows[x] = [f"{self.between(-0.2, 0) if self.flows else 0.9}*x", "-0.3"]
            if not self.noisy and not self.aims:
                rows[x].append(f"{self.between(0.3, 0.6)}")
            rows[x] += self._noise_terms(x) if self.noisy else []
        for feature in self.terms:
            x = rng.choice("x" + self.names)
            y = self.names[self.names.index(x) - 1]
            c, k = rng.choice([-1, 1]) * self.between(0.1, 0.3), self.between(0.5, 2)
            level = round(self.between(-0.2, 0.5) + OFF_GRID, 5)
            rows[x].append(rng.choice(TERMS[feature]).format(x=x, y=y, c=c, k=k, t=level))
        dynamics = {x: " + ".join(row).replace("+ -", "- ") for x, row in rows.items()}
        used = set(re.findall(r"[a-z]+", " ".join(dynamics.values())))
        if self.flows:
            rate = self.between(0.1, 1)
            noise = {"w": {"process": "wiener"}, "p": {"process": "poisson", "rate": rate}}
            noise["z"] = noise["w"]
        else:
            laws = BOUNDED if self.on_exit == "assume" else NOISES
            noise = {"w": rng.choice(laws), "z": rng.choice(laws), "a": COIN}
            noise |= {"u": rng.choice(laws[:2] + laws[4:6]), "v": rng.choice([RARE_SHOCK, NORMAL])}
        ranges = {"d": [self.between(-1, -0.3), self.between(0.3, 1)], "e": [0, 1]}
        return {
            "time": "continuous" if self.flows else "discrete",
            "dynamics": dynamics,
            "noise": {name: law for name, law in noise.items() if name in used},
            "disturbances": {name: ends for name, ends in ranges.items() if name in used},
        }

    def _noise_terms(self, x):
        rng, w = self.rng, "w" if x == "x" else self.rng.choice("wz")
        if self.rests:
            terms = [f"{self.between(0.45, 0.75) * (2 if self.flows else 1)}*{x}*{w}"]
        else:
            size = self.between(0.3, 0.6) if self.flows else self.between(0.15, 0.35)
            terms = [f"{size}*{w}"]
            other = rng.choice("wz") if self.flows else w
            terms += [f"{self.between(-0.15, 0.15)}*{x}*{other}"] * (rng.random() < 0.3)
        if self.flows and rng.random() < 0.6:
            jumps = [f"{self.between(-0.6, 0.6)}*x*p", f"{self.between(-0.6, 0.8)}*p"]
            terms.append(jumps[0] if self.rests else rng.choice([*jumps, jumps[1]]))
        return terms + ["0.03*v"] * (self.shocks and x == "x")

    def _place_sets(self, sets, paths, starts):
        """`paths` has the axes time, variable, plan and run."""
        rng = self.rng
        risk = 0.04 * 6 ** rng.random()

        def level(values, least):
            """One that the largest of a run's values passes with about that risk."""
            found = np.quantile(values, 1 - risk, axis=-1).max()
            slack = 0.01 if self.noisy else rng.choice([-0.02, 0.1])
            return round(round(float(max(found + slack, least)), 2) + OFF_GRID, 5)

        ends = []
        for i in range(len(self.names)):
            own = paths[:, i]
            low = -level(-own.min(axis=0), max(0.2, 0.1 - starts[i].min()))
            ends.append([low, level(own.max(axis=0), starts[i].max() + 0.15)])
        if self.drains:
            ends[0][0] = -self.between(0.3, 0.8) - OFF_GRID
        if np.abs(ends).max() > 4:
            return None
        (low, high), wide = ends[0], rng.random() < 0.15 and not self.drains
        room = 0.02 if self.on_exit == "unsafe" else 0.5  # exits that fail must be likely too
        rooms = [[self.between(0, room) for _ in "lh"] for _ in ends]
        state = [[a - r, b + s] for (a, b), (r, s) in zip(ends, rooms, strict=True)]
        unsafe = []
        if self.on_exit != "unsafe" or rng.random() < 0.6:
            state[0][1] = high + self.between(0.2, 0.8)
            top = rng.choice([state[0][1], state[0][1] + 2, high + self.between(0.1, 0.2)])
            unsafe.append({"x": [high, round(top, 5)]})
            if rng.random() < 0.3 and not self.drains:
                state[0][0] = low - self.between(0.2, 0.5)
                unsafe.append({"x": [round(low - 1, 5), low]})
            if len(ends) == 2 and rng.random() < 0.5:
                cap = ends[1][1]
                state[1][1] = cap + self.between(0.2, 0.5)
                corner = {"where": f"x + y >= {round(0.9 * (high + cap), 5)}"}
                unsafe.append(rng.choice([{"y": [cap, round(cap + 1, 5)]}, corner]))
            if wide or self.on_exit == "assume":
                state = [[-6, 6] if wide else [-3, 4.5]] * len(ends)
                unsafe[0] = {"x": [high, state[0][1]]}
            sets["unsafe"] = unsafe
        sets["state"] = {
            x: [round(end, 5) for end in side] for x, side in zip(self.names, state, strict=True)
        }
        if self.aims:
            named = self.names[: rng.choice([1, 2])]
            nearest = np.abs(paths[:, : len(named)]).max(axis=1)[: 8 if not self.flows else None]
            reach = level(nearest.min(axis=0), 0.1 if self.finite else self.between(0.1, 0.4))
            if reach > starts[0].min() - 0.05:
                return None
            halves = [[-reach, reach]] if rng.random() < 0.8 else [[-reach, 0.01], [-0.01, reach]]
            sets["goal"] = [{x: [-reach, reach] for x in named} | {"x": side} for side in halves]
        return ends
