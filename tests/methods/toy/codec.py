from bcverify.report.codec import Codec
from bcverify.report.fields import read_box, write_box
from tests.methods.toy.check import Trap

CODEC = Codec(
    read=lambda node, scope, _: Trap(read_box(node.fields(["family", "box"])["box"], scope)),
    write=lambda _, leaf: {"family": "toy", "box": write_box(leaf.box)},
    least_format=lambda _: 2,
)
