"""`synth` on many specs."""

import json
import ntpath
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from xml.etree import ElementTree

from bcverify.batch.paths import find_specs, report_paths
from tests.support.commands import read, run, small, write


def test_a_batch_goes_on_past_a_bad_spec_and_exits_with_its_highest_code():
    write(Path("specs/a-\x1b<&.yaml"), "horizn: 10")
    small("specs/b.yaml")
    small("specs/c.yaml", start="1")
    small("specs/deep/b.yaml", extra="target: 0.9999999")
    result = run("synth", "specs", "-o", "out/new", "--jobs", "2", "--junit", "junit.xml")
    assert result.exit_code == 2
    assert "horizn" in result.stderr
    assert "\x1b" not in result.output
    rows = [line.split() for line in result.stdout.splitlines()[1:5]]
    assert [row[1] for row in rows] == ["error", "proved", "refuted", "proved"]
    assert "1 of 4 passed" in result.stdout
    written = sorted(path.name for path in Path("out/new").iterdir())
    assert written == ["b.cert.json", "c.cert.json", "deep-b.cert.json"]

    suite = ElementTree.parse("junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["4", "2", "1"]
    assert [case[0].tag for case in suite] == ["error", "system-out", "failure", "failure"]


def test_a_warning_of_a_spec_that_passes_is_in_the_name_of_a_skipped_test():
    small("assumed.yaml", extra="on_exit: assume")
    assert run("synth", "assumed.yaml", small("plain.yaml"), "--junit", "junit.xml").exit_code == 0
    passed, warning, plain = ElementTree.parse("junit.xml").find("testsuite")
    assert [case.get("name") for case in (passed, plain)] == ["assumed.yaml", "plain.yaml"]
    assert [case[0].tag for case in (passed, warning)] == ["system-out", "skipped"]
    assert warning.get("name").startswith("assumed.yaml: warning: This bound holds only if")


def test_json_lists_every_spec_in_order():
    Path("empty").mkdir()
    result = run("synth", small("b.yaml"), "missing.yaml", "empty", "./b.yaml", "--json")
    rows = json.loads(result.stdout)
    assert [(row["spec"], row["exit_code"]) for row in rows] == [
        ("b.yaml", 0),
        ("missing.yaml", 2),
        ("empty", 2),
    ]
    assert "holds no spec" in rows[2]["error"]
    assert rows[0].keys() == rows[1].keys()


def test_resume_skips_only_what_still_checks():
    names = ["cut", "edited", "forged", "raised", "same"]
    for name in names:
        small(f"{name}.yaml")
    assert run("synth", ".").exit_code == 0
    untouched = Path("same.cert.json").stat().st_mtime_ns
    write(Path("cut.cert.json"), Path("cut.cert.json").read_text()[:200])
    small("edited.yaml", start="0.2")
    write(Path("forged.cert.json"), json.dumps(read("forged.cert.json") | {"bound_exact": "1"}))
    small("raised.yaml", extra="target: 0.9999999")
    rows = json.loads(run("synth", ".", "--resume", "--json").stdout)
    assert [row["resumed"] for row in rows] == [False, False, False, False, True]
    assert [row["status"] for row in rows] == ["proved"] * 5
    assert Path("same.cert.json").stat().st_mtime_ns == untouched


def test_namesakes_get_distinct_reports_whatever_their_order():
    specs = [
        Path(p) for p in ("a/x.yaml", "b/X.yaml", "b/x.json", "a-x.yaml", "a-x-1.yml", "y.yml")
    ]
    reports = report_paths(specs, "out", batch=True)
    assert len({str(path).lower() for path in reports.values()}) == len(specs)
    assert reports == report_paths(specs[::-1], "out", batch=True)
    assert reports[Path("y.yml")] == Path("out/y.cert.json")


def test_namesakes_on_two_drives_of_windows(monkeypatch):
    class Absolute(PureWindowsPath):
        def absolute(self):
            return self

    monkeypatch.setattr("bcverify.batch.paths.os", SimpleNamespace(path=ntpath))
    specs = [Absolute(p) for p in (r"C:\a\x.yaml", r"D:\a\x.yaml", r"\\host\share\x.yaml")]
    names = [path.name for path in report_paths(specs, None, batch=True).values()]
    assert names == ["C-a-x.cert.json", "D-a-x.cert.json", "host-share-x.cert.json"]


def test_output_is_a_folder_when_it_is_one_or_ends_in_a_slash():
    spec = Path("x.yaml")
    assert report_paths([spec], "new", batch=False)[spec] == Path("new")
    assert report_paths([spec], "new/", batch=False)[spec] == Path("new/x.cert.json")
    assert report_paths([spec], "new", batch=False)[spec] == Path("new/x.cert.json")


def test_a_folder_yields_its_specs_and_not_reports_or_hidden_files():
    for name in ("a.yml", "b.json", "a.cert.json", ".git/c.yaml", "notes.txt"):
        write(Path("in", name), "{}")
    write(Path("in/a.cert.weaker.json"), '{"format": "bcverify/1"}')
    write(Path("in/newer.json"), '{"format": "bcverify/12"}')
    Path("in/loop").symlink_to(".")
    assert list(find_specs([Path("in")])) == [Path("in/a.yml"), Path("in/b.json")]
