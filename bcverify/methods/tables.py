"""The closed lists of methods: the only way from the rest of bcverify to one of them.

Each side of a method has a table, which says where that side stands. A side is loaded when it is
first needed. So `check` loads no solver, and no library that the proof at hand does not use.
"""

from functools import cache
from pkgutil import resolve_name
from typing import Any

FAMILY_NAMES = {
    "polynomial": ("bc", "ibc", "kbc", "kibc1", "kibc2", "chain", "invariant", "decay"),
    "gaussian": ("gaussian",),
}
"""The values of `family`, in a spec or a report, that each method answers to."""
CHECKERS = {
    "polynomial": "bcverify.methods.polynomial.check.checker:CHECKER",
    "gaussian": "bcverify.methods.gaussian.check.tails:CHECKER",
}
CODECS = {
    "polynomial": "bcverify.methods.polynomial.codec:CODEC",
    "gaussian": "bcverify.methods.gaussian.codec:CODEC",
}
FINDERS = {
    "gaussian": "bcverify.methods.gaussian.find.finder:FINDER",
    "polynomial": "bcverify.methods.polynomial.find.finder:FINDER",
}
"""Between equal proposals, the search takes that of the earlier method."""
DISPLAYS = {
    "polynomial": "bcverify.methods.polynomial.show.certificate:DISPLAY",
    "gaussian": "bcverify.methods.gaussian.show:DISPLAY",
}
PLOTTERS = {
    "gaussian": "bcverify.methods.gaussian.plot:PLOTTER",
}
"""Only for the methods that have a picture of their own."""

FIRST_METHOD = "polynomial"
"""The only method of `bcverify/1`. A report's top-level `certificate` is always of this one."""
AUDITOR = "bcverify.methods.polynomial.audit.audit:audit_file"
PRELOAD = "bcverify.methods.polynomial.find.attempt"
"""What a worker should import while it waits for its first task."""


@cache
def load(entry: str) -> Any:
    """The object that an entry of a table names."""
    return resolve_name(entry)


def family_names() -> list[str]:
    return [family for families in FAMILY_NAMES.values() for family in families]


def method_of(family: object) -> str:
    """The method that answers to a family. The first method's checker rejects an unknown one."""
    return next((method for method, own in FAMILY_NAMES.items() if family in own), FIRST_METHOD)
