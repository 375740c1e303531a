"""What the text and the LaTeX of a theorem are both made of, and how it reads as plain text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bcverify.show.notation import Chunks

_WIDTH = 94


@dataclass(frozen=True)
class Section:
    """A heading with `formulas` in a notation, plain sentences, and an `outline` with depths."""

    heading: str
    formulas: Sequence[Chunks] = ()
    sentences: Sequence[str] = ()
    outline: Sequence[tuple[int, str]] = ()


def lines(formula: Chunks, width: int) -> list[str]:
    """The chunks, joined into lines of about this width."""
    filled = formula[:1]
    for chunk in formula[1:]:
        if len(filled[-1]) + len(chunk) < width:
            filled[-1] += f" {chunk}"
        else:
            filled.append(chunk)
    return filled


def render(sections: Iterable[Section]) -> str:
    blocks = []
    for section in sections:
        outline = ("  " * depth + text for depth, text in section.outline)
        formulas = ("\n      ".join(lines(formula, _WIDTH)) for formula in section.formulas)
        blocks.append("\n  ".join([section.heading, *section.sentences, *outline, *formulas]))
    return "\n\n".join(blocks)
