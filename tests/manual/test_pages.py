"""The README and the tutorial do what they show."""

import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml

from tests.manual.pages import agrees, blocks, exchanges

ROOT = Path(__file__).parents[2]
COMMAND = shutil.which("bcverify", path=sysconfig.get_path("scripts"))
SET_UP = re.compile(r"(scripts/test|pip install)( [^;&|]*)?")
"""These are not run: one runs this test, and the wheel's test covers the other."""
FAILURE = re.compile(r"\b(missed|unknown|refuted|rejected)\b")


def run(arguments, folder):
    return subprocess.run(
        arguments, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    )


def run_console(block, folder):
    for line, shown in exchanges(block):
        program, *arguments = shlex.split(line, comments=True)
        assert program in ("bcverify", "scripts/bcverify"), f"unknown command: {line}"
        redirected = arguments[-2:-1] == [">"]
        done = run([COMMAND, *(arguments[:-2] if redirected else arguments)], folder)
        if redirected:
            (folder / arguments[-1]).write_text(done.stdout, encoding="utf-8")
        assert agrees(shown, "" if redirected else done.stdout), f"$ {line}\n{done.stdout}"
        assert done.returncode == 0 or (done.returncode == 1 and FAILURE.search(shown)), line


def follow(page, folder):
    program = ""
    for language, block in blocks(page):
        if language == "console":
            run_console(block, folder)
        elif language == "sh":
            for line in filter(None, (line.split("#")[0].strip() for line in block.splitlines())):
                assert SET_UP.fullmatch(line), f"unknown command: {line}"
        elif language == "python":
            program += block  # a snippet may use the names of those before it
            done = run([sys.executable, "-c", program], folder)
            assert done.returncode == 0, done.stdout
        elif language == "yaml":
            if name := re.match(r"# ([\w-]+\.yaml)\n", block):
                (folder / name[1]).write_text(block, encoding="utf-8")
        else:
            assert language in ("text", "json"), f"a block of unknown kind: {block}"


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_page_does_what_it_shows(page, tmp_path):
    shutil.copytree(ROOT / "specs", tmp_path / "specs")
    follow((ROOT / page).read_text(encoding="utf-8"), tmp_path)


def test_the_readme_shows_the_spec_that_it_runs():
    shown = dict(blocks((ROOT / "README.md").read_text(encoding="utf-8")))["yaml"]
    shipped = (ROOT / "specs/models/pendulum.yaml").read_text(encoding="utf-8")
    assert yaml.safe_load(shown) == yaml.safe_load(shipped)


@pytest.mark.parametrize(
    ("language", "block"),
    [
        ("sh", "make install"),
        ("sh", "pip install . && make"),
        ("console", "$ ls"),
        ("console", "$ bcverify --version\nsomething else"),
        ("python", "raise SystemExit(1)"),
        ("bash", "scripts/test"),
    ],
)
def test_a_wrong_page_fails(language, block, tmp_path):
    with pytest.raises(AssertionError):
        follow(f"```{language}\n{block}\n```\n", tmp_path)


def test_set_up_commands_are_recognised_and_not_run(tmp_path):
    follow("```sh\npip install '.[plot]'  # once\nscripts/test\n```\n", tmp_path)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("bound 0.999963", "bound 0.9999635", True),
        ("bound 0.999963", "bound 0.99995", False),
        ("proved 0.9", "conditional 0.9", False),
        ("degree 6", "degree 8", False),
        ("a.yaml  proved  0.99  met   0.52", "a.yaml proved 0.99 met 11.07", True),
    ],
)
def test_output_is_compared_by_words_and_by_risk(shown, printed, expected):
    assert agrees(shown, printed) is expected
