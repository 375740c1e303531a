"""Python values in the form that the spec reader takes."""

from collections.abc import Mapping
from math import prod
from numbers import Integral
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.spec.limits import MAX_ENTRIES

_DEEPER_THAN_ANY_SPEC = 8
_PLAINER = ("as_explicit", "toarray")
"""The methods that write out sympy's matrix expressions and SciPy's sparse arrays."""


def without_sympy(value: Any, source: str, depth: int = 0) -> Any:
    """The same data with each sympy object as text. Data that holds none loads no sympy."""
    if depth > _DEEPER_THAN_ANY_SPEC:
        raise InputError(source, "", "the data is nested too deeply, or contains itself")
    if isinstance(value, Mapping):
        plain = {}
        for key, item in value.items():
            if (name := without_sympy(key, source, depth + 1)) in plain:
                raise InputError(source, "", f"'{name}' is given twice; keep one")
            plain[name] = without_sympy(item, source, depth + 1)
        return plain
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {int, float, str}:  # a row of a large matrix
            return tuple(value)
        return tuple(without_sympy(item, source, depth + 1) for item in value)
    if getattr(value, "is_MatrixExpr", False) and getattr(value, "is_symbol", False):
        return str(value.name)
    if _entries(value) > MAX_ENTRIES:
        raise InputError(source, "", f"an array has more entries than the limit of {MAX_ENTRIES:,}")
    for plainer in _PLAINER:
        if hasattr(value, plainer) and not hasattr(value, "tolist"):
            value = getattr(value, plainer)()
    if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
        return without_sympy(listed, source, depth + 1)  # a long double stays as it is
    if hasattr(value, "atoms") and hasattr(value, "free_symbols"):
        from bcverify.api.symbolic import expression_text

        return expression_text(value, source)
    return value


def _entries(value: Any) -> int:
    """Of an array or a matrix."""
    is_array = any(hasattr(value, name) for name in ("tolist", *_PLAINER))
    sizes = getattr(value, "shape", ()) if is_array else ()
    if not isinstance(sizes, tuple) or not all(isinstance(size, Integral) for size in sizes):
        return 1
    return prod(map(int, sizes))


def option_texts(overrides: Mapping[str, object], source: str) -> dict[str, str]:
    """Overrides as they would be typed. None is no override, but a horizon of None is unbounded."""
    texts = {}
    for key, given in overrides.items():
        value = without_sympy(given, source)
        if value is not None or key == "horizon":
            many = isinstance(value, tuple | range)
            texts[key] = (
                ",".join(map(str, value)) if many else str("inf" if value is None else value)
            )
    return texts
