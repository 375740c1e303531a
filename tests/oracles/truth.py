"""The sharpest oracle that serves a spec of one or two states."""

from tests.oracles.diffusion import backward_equation
from tests.oracles.exact import failing_run, markov_chain
from tests.oracles.grid import value_iteration
from tests.oracles.model import Model

MOST_HISTORIES = 60_000


def oracle_for(model):
    if not model.noise:
        return failing_run
    if model.continuous:
        return backward_equation
    if model.finite == model.noise and model.horizon is not None:
        branches = len(model.choices) * len(list(model.outcomes()))
        if branches**model.horizon <= MOST_HISTORIES:
            return markov_chain
    return value_iteration


def truth_of(spec):
    model = Model(spec)
    return oracle_for(model)(model)
