"""`synth --explain` tells each decision, and changes none."""

import json
import re

from tests.support.commands import read, run, small, untimed


def test_each_attempt_has_a_line_with_its_terms_its_rivals_and_its_outcome():
    options = ("--degree", "2,4", "--target", "1", "--json")
    done = run("synth", small("small.yaml"), *options, "--explain")
    first, cheap, dear, last = done.stderr.splitlines()
    assert first == "Tried to find a run that fails: none."
    assert last == "Stopped: no step is left that promises a gain."
    assert "Passed over: " in cheap and "degree 4" in cheap.partition("Passed over")[2]
    for line, attempt in zip((cheap, dear), read("small.cert.json")["attempts"], strict=True):
        terms = r"\(cost \S+ s, gain \S+, required\)"
        found = re.match(rf"Tried .*?degree (\d).*? {terms}: proved a risk of (\S+)\. ", line)
        assert int(found[1]) == attempt["degree"]
        assert 1 <= float(found[2]) / (1 - attempt["bound"]) < 1.01
    assert json.loads(done.stdout)["status"] == "proved"

    run("synth", "small.yaml", *options, "-o", "quiet.json")
    assert untimed("quiet.json") == untimed("small.cert.json")


def test_in_a_batch_each_line_names_its_spec():
    done = run("synth", small("a.yaml"), small("b.yaml"), "--explain")
    assert {line.partition(":")[0] for line in done.stderr.splitlines()} == {"a.yaml", "b.yaml"}
