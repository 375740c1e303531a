from bcverify.model.sets import Piece
from bcverify.show.display import Display
from bcverify.show.section import Section


def _sections(leaf, notation, everything):
    yield Section("A box that no step leaves", [notation.constraints(Piece(leaf.node.box))])


DISPLAY = Display(_sections, "a box that traps the runs")
