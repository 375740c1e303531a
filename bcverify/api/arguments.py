"""The API's arguments: a value is taken in any type that leaves no doubt, or is an `InputError`."""

import os
import reprlib
from contextlib import suppress
from datetime import timedelta
from math import inf
from pathlib import Path
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.spec.quoting import printable

_NO_NUMBER = (TypeError, ValueError, ArithmeticError)


def refusal(name: str, wanted: str, value: object) -> InputError:
    return InputError(name, "", f"must be {wanted}, not {printable(reprlib.repr(value))}")


def whole(name: str, value: Any, least: int) -> int:
    """1000, 1e3, "1000" and their like in NumPy and sympy."""
    with suppress(*_NO_NUMBER):
        number = _number(value)
        if least <= number < inf and not number % 1:
            return int(number)
    raise refusal(name, f"a whole number of at least {least}", value)


def seconds(name: str, value: Any) -> float:
    with suppress(*_NO_NUMBER):
        number = float(value.total_seconds() if isinstance(value, timedelta) else _number(value))
        if number > 0:
            return number
    raise refusal(name, "a number of seconds above 0", value)


def text(name: str, value: object, wanted: str) -> str:
    if isinstance(value, str):
        return value
    raise refusal(name, wanted, value)


def file_path(name: str, value: Any, wanted: str = "a path") -> Path:
    try:
        written = os.fsdecode(value)
    except TypeError:
        raise refusal(name, wanted, value) from None
    if not written:
        raise InputError(name, "", "the path is empty")
    return Path(written)


def _number(value: Any) -> Any:
    if getattr(value, "shape", None) == () and value.dtype.kind not in "mM":  # times have units
        value = value.item()
    if isinstance(value, bool | bytes) or hasattr(value, "shape"):
        raise TypeError
    if isinstance(value, str):
        return int(value) if value.strip().isdecimal() else float(value)
    return value
