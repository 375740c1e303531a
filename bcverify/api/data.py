"""Python values in the form that the spec reader takes."""

from collections.abc import Mapping
from math import prod
from numbers import Integral
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.spec.limits import MAX_ENTRIES

_DEEPER_THAN_ANY_SPEC = 8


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
    if _entries(value) > MAX_ENTRIES:
        raise InputError(source, "", f"an array has more entries than the limit of {MAX_ENTRIES:,}")
    for plainer in ("as_explicit", "toarray"):  # sympy's matrix expressions, SciPy's sparse arrays
        if hasattr(value, plainer) and not hasattr(value, "tolist"):
            value = getattr(value, plainer)()
    if hasattr(value, "tolist"):
        return without_sympy(value.tolist(), source, depth + 1)
    if hasattr(value, "atoms") and hasattr(value, "free_symbols"):
        from bcverify.api.symbolic import expression_text

        return expression_text(value, source)
    return value


def _entries(value: Any) -> int:
    """Of an array or a matrix."""
    sizes = getattr(value, "shape", ())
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
