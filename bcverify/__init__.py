"""Exactly proved bounds on safety and reachability for stochastic systems.

The names of `__all__` are the public API. They load on first use, so importing this costs nothing.
"""

from importlib import import_module

TYPE_CHECKING = False  # importing `typing` would delay the command's handling of Ctrl-C

if TYPE_CHECKING:
    from bcverify.api import (
        Estimate,
        InputError,
        Rejected,
        Result,
        Spec,
        check,
        load,
        simulate,
        synthesize,
    )
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'bcverify' has no attribute '{name}'")
        return getattr(import_module("bcverify.api"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Estimate",
    "InputError",
    "Rejected",
    "Result",
    "Spec",
    "check",
    "load",
    "simulate",
    "synthesize",
]
