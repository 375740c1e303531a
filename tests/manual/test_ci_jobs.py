"""The CI jobs and the cluster that docs/batch.md shows."""

import shlex
from pathlib import Path

import yaml

from tests.manual.pages import blocks
from tests.support.commands import ROOT, run, small

BLOCKS = blocks((ROOT / "docs/batch.md").read_text(encoding="utf-8"))
GITLAB, GITHUB = (yaml.safe_load(text) for language, text in BLOCKS if language == "yaml")
STEPS = GITHUB["jobs"]["safety"]["steps"]


def test_the_command_of_both_jobs_leaves_what_they_keep():
    line = GITLAB["safety"]["script"][-1]
    assert line in [step.get("run") for step in STEPS]
    small("specs/good.yaml")
    small("specs/bad.yaml", start="1")
    assert run(*shlex.split(line)[1:]).exit_code == 1
    assert Path(GITLAB["safety"]["artifacts"]["reports"]["junit"]).is_file()
    assert Path(*GITLAB["safety"]["cache"]["paths"], "good.cert.json").is_file()


def test_a_failing_spec_does_not_discard_the_proofs_of_the_others():
    cache = GITLAB["safety"]["cache"]
    assert cache["when"] == "always" and cache["key"]
    (save,) = (step for step in STEPS if "cache/save" in step.get("uses", ""))
    assert save["if"] == "always()" and [save["with"]["path"]] == cache["paths"]


def test_no_dashboard_is_open_to_the_network():
    lines = [line for _, text in BLOCKS for line in text.splitlines() if line.startswith("dask ")]
    assert len(lines) == 2
    assert all("--dashboard-address 127.0.0.1:" in line for line in lines)
