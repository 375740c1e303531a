"""A proof in parts is resumed from, kept and replaced as one certificate is."""

import json
from pathlib import Path

from tests.support.commands import RING, read, run, small, stored_bound, write

STORED = Path("out/ring.cert.json")


def ring_in_a_batch(*options):
    rows = json.loads(run("synth", "specs", "-o", "out", "--json", *options).stdout)
    assert [row["status"] for row in rows] == ["proved", "proved"]
    return rows[0]


def test_a_stored_tree_is_reused_and_gives_way_only_to_a_better_proof():
    write(Path("specs/ring.yaml"), RING)
    small("specs/small.yaml")
    first, before = ring_in_a_batch(), STORED.read_bytes()
    assert read(STORED)["proof"] and not first["resumed"]

    again = ring_in_a_batch("--resume")
    assert again["resumed"] and again["bound_exact"] == first["bound_exact"]

    weaker = ring_in_a_batch("--target", "0.01")
    assert (weaker["kept"], weaker["report"]) == (str(STORED), "out/ring.cert.weaker.json")
    assert STORED.read_bytes() == before

    Path(weaker["report"]).replace(STORED)
    better = ring_in_a_batch("--resume")
    assert (better["resumed"], better["kept"], better["exit_code"]) == (False, None, 0)
    assert str(stored_bound(STORED)) == first["bound_exact"]

    write(STORED, json.dumps(read(STORED) | {"bound_exact": "1"}))
    forged = ring_in_a_batch("--resume", "--target", "0.01")
    assert (forged["resumed"], forged["kept"]) == (False, None)
    assert run("check", "out", "--target", "0.01").exit_code == 0
