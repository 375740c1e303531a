"""The section "Witnesses" of the format page."""

from fractions import Fraction
from math import prod

from tests.independent.algebra import (
    chebyshev,
    in_chebyshev,
    lift,
    number,
    require,
    total,
    variable,
)
from tests.independent.regions import constraints

BASES = {"chebyshev": chebyshev, "monomial": lambda name, j: variable(name) ** j}


def square_form(term, z, label):
    size, factor = len(z), term["factor"]
    require(size and [len(row) for row in factor] == list(range(1, size + 1)), label)
    columns = (total(z[i] * factor[i][j] for i in range(j, size)) for j in range(size))
    form = total(column**2 for column in columns) * Fraction(4) ** -term["shift"]
    margin = [0] * size
    for i, j, text in term["dominant"]:
        require(0 <= j <= i < size, label)
        value = number(text)
        form += z[i] * z[j] * (value if i == j else 2 * value)
        for row in {i, j}:
            margin[row] += value if i == j else -abs(value)
    require(min(margin) >= 0, label)
    return form


def check_witness(witness, p, piece):
    """Reject unless the witness shows p >= 0 on the piece. Each u_i has the name of its x_i."""
    label = f"witness of {witness['condition']}"
    frame, held = {}, set()
    centres, radii = ([*map(number, witness["frame"][key])] for key in ("centre", "radius"))
    require(len(centres) == len(radii) == len(piece.box), label)
    for (x, (low, high)), centre, radius in zip(piece.box.items(), centres, radii, strict=True):
        if centre - radius <= low and high <= centre + radius:
            held.add(x)
        require(radius > 0 or (radius == 0 and x in held), label)
        frame[x] = variable(x) * radius + centre
    known = [g.substitute(frame) for g in constraints(piece)]
    entry = BASES[witness["basis"]]
    remainder = p.substitute(frame)
    for term in witness["terms"]:
        scale = number(term["scale"])
        require(scale > 0 and all(0 <= i < len(known) for i in term["multiplier"]), label)
        require(all(j >= 0 for exponent in term["gram_basis"] for j in exponent), label)
        z = [
            prod((entry(x, j) for x, j in zip(frame, exponent, strict=True)), start=lift(1))
            for exponent in term["gram_basis"]
        ]
        g = prod((known[i] for i in term["multiplier"]), start=lift(scale))
        remainder -= g * square_form(term, z, label)
    require(remainder.names() <= held, label)
    series = in_chebyshev(remainder)
    require(series.constant() >= sum(abs(c) for monomial, c in series if monomial), label)
