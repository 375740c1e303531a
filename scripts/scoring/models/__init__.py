"""The kinds of model, by field.

A model is a function of the dice. It returns a `Plant`, which gets its controller and job
elsewhere, or a whole `Job` if it has its own logic. Its docstring's first line heads the spec.
"""

from . import chemical, electrical, mechanical, population, thermal

FIELDS = {
    "mechanical": mechanical.MODELS,
    "thermal": thermal.MODELS,
    "electrical": electrical.MODELS,
    "chemical": chemical.MODELS,
    "population": population.MODELS,
}
