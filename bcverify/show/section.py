"""What the text and the LaTeX of a theorem are both made of."""

from collections.abc import Sequence
from dataclasses import dataclass

from bcverify.show.notation import Chunks


@dataclass(frozen=True)
class Section:
    """`formulas` are in a notation. The rest is plain text, and `outline` has it with depths."""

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
