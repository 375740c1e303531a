"""Proved bounds against simulation, on seeded random polynomial systems."""

from itertools import product

import pytest

import bcverify
from tests.cases.support import search
from tests.cases.systems import random_system

TEMPLATES = [
    {"family": "bc"},
    {"family": "ibc", "ell": 2},
    {"family": "kbc", "k": 2},
    {"family": "kibc1", "ell": 1, "k": 2},
    {"family": "kibc2", "ell": 1, "k": 2, "beta": 0.5},
    {"family": "chain", "ell": 3, "k": 2},
]
LINE, PLANE = (1, 6, TEMPLATES * 2), (2, 4, [TEMPLATES[0], TEMPLATES[1], TEMPLATES[5]] * 2)
GROUPS = list(product([LINE, PLANE], ["stop", "unsafe"], [True, False]))


@pytest.mark.parametrize(
    "group",
    range(len(GROUPS)),
    ids=[f"{g[0][0]}d-{g[1]}-{'finite' if g[2] else 'unbounded'}" for g in GROUPS],
)
def test_no_bound_is_above_the_simulated_probability(group):
    (size, degree, templates), on_exit, finite = GROUPS[group]
    pairs = []
    for index, template in enumerate(templates):
        system = random_system(100 * group + index, size, on_exit, finite)
        spec = bcverify.load(system.spec(), degree=degree, **template)
        bound, limit = float(search(spec).bound), system.safety_at_most()
        assert bound <= limit, (system.spec(), template)
        pairs.append((bound, limit))
    # The comparison says something only where a bound is proved and runs do fail.
    assert sum(bound > 0 for bound, _ in pairs) >= len(pairs) / 2, pairs
    assert sum(bound > 0 and limit < 1 for bound, limit in pairs) >= len(pairs) / 4, pairs
