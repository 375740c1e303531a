"""A theorem as a LaTeX fragment. It is ASCII, and needs the package amsmath alone."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from flint import fmpq

from bcverify.show.notation import Notation
from bcverify.show.section import Section, lines

_WIDTH = 105
_GREEK = re.compile(
    "alpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|iota|kappa|[lL]ambda|mu|nu|[xX]i|"
    "[pP]i|rho|[sS]igma|tau|[uU]psilon|[pP]hi|chi|[pP]si|[oO]mega"
)
_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: f"${c}$" for c in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
}


def _spelled(letter: str) -> str:
    """A Greek letter's name, as in theta or Theta. Any other character stays."""
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    word = found[2].lower().replace("lamda", "lambda") if found else letter
    return word.capitalize() if found and found[1] == "CAPITAL" else word


def escape(text: str) -> str:
    def character(c: str) -> str:
        if c.isascii() and c.isprintable():
            return _ESCAPES.get(c, c)
        return f"$\\{_spelled(c)}$" if _GREEK.fullmatch(_spelled(c)) else f"(U+{ord(c):04X})"

    return "".join(map(character, text))


class Latex(Notation):
    times, at_most, at_least, about, comma = r"\,", r"\le", r"\ge", r"\approx", r",\;"
    state, initial, unsafe, goal = "X", "X_0", "X_u", "X_g"
    without, meet, dots, indent, pi = r"\setminus", r"\cap", r"\dots", r"\quad ", r"\pi"

    def variable(self, name: str) -> str:
        found = re.fullmatch(r"(\w+?)_?([0-9]+)", name)
        stem, index = (found[1], f"_{{{found[2]}}}") if found else (name, "")
        word = _spelled(stem) if len(stem) == 1 else stem
        if _GREEK.fullmatch(word):
            return f"\\{word}{index}"
        plain = re.fullmatch("[A-Za-z]", stem)
        return (stem if plain else rf"\text{{\itshape {escape(stem)}}}") + index

    def symbol(self, name: str) -> str:
        return self.variable(name)

    def words(self, text: str) -> str:
        return rf"\text{{ {escape(text)} }}"

    def power(self, base: str, exponent: int | fmpq) -> str:
        return f"{base}^{{{exponent}}}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\tfrac{{{top}}}{{{bottom}}}"

    def scientific(self, mantissa: str, exponent: int) -> str:
        return rf"{mantissa} \cdot 10^{{{exponent}}}"

    def rate(self, variable: str) -> str:
        return rf"\tfrac{{d{variable}}}{{dt}}"

    def function(self, name: str, arguments: Sequence[str]) -> str:
        if name == "abs":
            return self.size(arguments[0])
        return super().function(rf"\operatorname{{{name}}}", arguments)

    def size(self, text: str) -> str:
        return rf"\lvert {text} \rvert"


def render(sections: Iterable[Section]) -> str:
    blocks = []
    for section in sections:
        block = [rf"\paragraph{{{escape(section.heading)}.}}", *map(escape, section.sentences)]
        for depth, text in section.outline:
            indent = rf"\hangindent={depth + 2}em\hspace*{{{depth}em}}"
            block.append(rf"\leavevmode\par\noindent{indent}{escape(text)}\par")
        rows = [
            ("& " if i == 0 else r"& \qquad {} ") + line
            for formula in section.formulas
            for i, line in enumerate(lines(formula, _WIDTH))
        ]
        if rows:
            block += [r"{\allowdisplaybreaks\begin{align*}", " \\\\\n".join(rows), r"\end{align*}}"]
        blocks.append("\n".join(block))
    return "\n\n".join(blocks)
