"""The Python API. Import its names from `bcverify` itself."""

from bcverify.api.functions import check, load, simulate, synthesize
from bcverify.api.result import Result
from bcverify.proof.certificate import Rejected
from bcverify.simulation.estimate import Estimate
from bcverify.spec.errors import InputError
from bcverify.spec.types import Spec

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
