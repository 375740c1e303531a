"""Pieces of error messages. A user's text is shortened and cannot steer a terminal."""

from collections.abc import Collection
from difflib import get_close_matches

DECIMAL_COMMA = "write decimals with a point (0.5, not 0,5)"

_LONGEST = 60
_LISTED = 12


def printable(text: str, longest: int = _LONGEST) -> str:
    short = text if len(text) <= longest else text[: longest - 3] + "..."
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short)


def one_line(name: str) -> str:
    """A name is printed before its verdict, so it must not be able to fake lines of its own."""
    return " ".join(name.split())


def quote(text: str) -> str:
    return f"'{printable(text)}'"


def suggest(word: str, known: Collection[str], otherwise: str = "use one of") -> str:
    """The nearest of the known words as a question, or else a list of them."""
    by_case = {name.casefold(): name for name in known}
    for match in get_close_matches(word[:_LONGEST].casefold(), by_case, n=1):
        return f"did you mean {quote(by_case[match])}?"
    listed = [printable(name) for name in list(known)[:_LISTED]]
    return f"{otherwise} {', '.join(listed)}{', ...' if len(known) > _LISTED else ''}"
