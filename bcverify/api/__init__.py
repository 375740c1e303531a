"""The Python API. Import its names from `bcverify` itself."""

from bcverify.api.functions import check, load, simulate, synthesize
from bcverify.api.result import Result
from bcverify.model.errors import Rejected
from bcverify.simulation.estimate import Estimate
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError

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
