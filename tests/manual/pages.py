"""The fenced blocks of a page, and what it takes for output to agree with the page."""

import re
from math import isclose

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_DECIMAL = re.compile(r"(\d+\.\d+(?:e[-+]?\d+)?)")
TOLERANCE = 0.05
"""Solvers end at slightly different points on different processors."""
LEAST_RISK = 1e-9


def blocks(page):
    """(language, text) for each block, in order."""
    found = _BLOCK.findall(page)
    assert 2 * len(found) == page.count("```"), "a fence is indented or not closed"
    return found


def exchanges(block):
    """(command, shown output) for each `$ ` line of a console block."""
    before, *parts = re.split(r"^\$ (.*)\n", block, flags=re.MULTILINE)
    assert not before, f"output without a command: {before}"
    return list(zip(parts[::2], parts[1::2], strict=True))


def agrees(shown, printed):
    """Words and whole numbers are equal, and decimals are close. Spacing and timings are free."""
    left, right = (_DECIMAL.split(" ".join(_untimed(text).split())) for text in (shown, printed))
    return left[::2] == right[::2] and all(map(_close, left[1::2], right[1::2]))


def _close(shown, printed):
    """A probability near 1 is judged by its risk."""
    a, b = float(shown), float(printed)
    if 0.5 < a <= 1:
        return isclose(1 - a, 1 - b, rel_tol=TOLERANCE, abs_tol=LEAST_RISK)
    return isclose(a, b, rel_tol=TOLERANCE, abs_tol=LEAST_RISK)


def _untimed(text):
    """Without the times of a table or of JSON."""
    text = re.sub(r"\b(met|missed|-) +\d+\.\d\d\b", r"\1", text)
    return re.sub(r'"seconds": [\d.]+', '"seconds"', text)
