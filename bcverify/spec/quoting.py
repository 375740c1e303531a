"""A user's text in our messages. It cannot steer a terminal, and cannot pose as a verdict."""

import re
import unicodedata
from collections.abc import Collection

DECIMAL_COMMA = "write decimals with a point (0.5, not 0,5)"

_LONGEST = 60
_LISTED = 12

_SUCCESS = "|".join(
    "".join(rf"(?:{letter}|[^\0-~])" for letter in word) for word in ("proved", "certified")
)
"""Any letter may be a look-alike from another script."""
_STATUS = "conditional|refuted|unknown|undecided|rejected|error|not-run"
_POSING = rf"""(?ax)
    (?<![\w/\\.-]) (?=\S{{0,5}}[a-z]) (?:{_SUCCESS}) (?![\w/\\-]|\.\w)
  | (?:^|:|\s\s) \s* (?:{_STATUS}) (?:\s*$|\s*[:,(]|\s\s|\.ya?ml|\.cert|\s+\d)
  | :\s* (?:{_SUCCESS})(?<=[a-z]) | :\s* (?:proven|verified|safe|ok|pass|passed)\b
  | (?:bound|probability|estimated?) \W* (?:at\ least\ )? [01](?:\.\d|\W*$|[,:)])
  | safe\ for\ (?:all\ time|\d) | no\ run\ fails | \d\ passed\b
"""
"""A status where a verdict would have it, or a claim. "unknown gain" and "tank: v2" are neither."""


def printable(text: str, longest: int = _LONGEST) -> str:
    short = text if len(text) <= longest else text[: longest - 3] + "..."
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short)


def one_line(name: str) -> str:
    """A name is printed before its verdict, so it must not be able to fake lines of its own."""
    return " ".join(name.split())


def label(name: object) -> str:
    """A name or a path, to stand beside a verdict.

    One that reads as a verdict is quoted, and loses the colons and commas that scripts look for.
    """
    text = str(name)
    letters = unicodedata.normalize("NFKD", text).casefold()
    bare = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    escaped = printable(text, len(text))
    if not re.search(_POSING, bare):
        return escaped
    return '"' + re.sub('[":,]|(?<= ) ', lambda mark: rf"\x{ord(mark[0]):02x}", escaped) + '"'


def quote(text: str) -> str:
    return f"'{printable(text)}'"


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def suggest(word: str, known: Collection[str], otherwise: str = "use one of") -> str:
    """The nearest of the known words as a question, or else a list of them."""
    from difflib import get_close_matches

    by_case = {name.casefold(): name for name in known}
    for match in get_close_matches(word[:_LONGEST].casefold(), by_case, n=1):
        return f"did you mean {quote(by_case[match])}?"
    listed = [printable(name) for name in list(known)[:_LISTED]]
    return f"{otherwise} {', '.join(listed)}{', ...' if len(known) > _LISTED else ''}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
