"""A theorem as plain text."""

from collections.abc import Iterable

from bcverify.show.section import Section, lines

_WIDTH = 94


def render(sections: Iterable[Section]) -> str:
    blocks = []
    for section in sections:
        outline = ("  " * depth + text for depth, text in section.outline)
        formulas = ("\n      ".join(lines(formula, _WIDTH)) for formula in section.formulas)
        blocks.append("\n  ".join([section.heading, *section.sentences, *outline, *formulas]))
    return "\n\n".join(blocks)
