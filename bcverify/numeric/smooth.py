"""The smooth and the opaque functions of `model`, in NumPy."""

from collections.abc import Callable
from functools import lru_cache, singledispatch

import numpy as np

from bcverify.model.formula import Call
from bcverify.model.opaque import Interpolation, Opaque
from bcverify.numeric.floats import Array, to_float

_FUNCTIONS: dict[str | Opaque, Callable[[Array], Array]] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "tanh": np.tanh,
    "exp": np.exp,
    "log": np.log,
}


def smooth_values(call: Call, z: Array) -> Array:
    """The call's function at z. A root takes a z below 0 for 0, since rounding can put it there."""
    if call.function != "pow":
        return _FUNCTIONS[call.function](z)
    power = call.arguments[1][()]
    return 1 / z if power == -1 else np.maximum(z, 0) ** to_float(power)


@singledispatch
def opaque_values(function: Opaque, *arguments: Array) -> Array:
    """For each output in turn, rows like those of an argument. Each kind registers its own."""
    raise NotImplementedError(type(function))


@opaque_values.register
def _interpolated(function: Interpolation, z: Array) -> Array:
    values: Array = np.interp(z, *_points(function))
    return values


@lru_cache(maxsize=256)
def _points(table: Interpolation) -> Array:
    return np.array([[*map(to_float, column)] for column in (table.xs, table.ys)])
