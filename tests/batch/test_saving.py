"""Several processes that save to one path."""

import errno
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import bcverify
from tests.support.commands import small, stored_bound, write

# Each saves when told. Its pause between comparing and writing makes an unlocked race certain.
SAVER = """\
import sys, time
import bcverify
from bcverify.batch import stored

write = stored.write_atomically
stored.write_atomically = lambda *given: (time.sleep(float(sys.argv[2])), write(*given))
result = bcverify.check(sys.argv[1])
print("ready", flush=True)
for line in sys.stdin:
    print(result.save(line.strip()), flush=True)
"""


def test_the_better_proof_stays_and_no_lock_file_does():
    for degree in (2, 4):
        spec = bcverify.load(small("small.yaml"), degree=degree)
        bcverify.synthesize(spec, solver="block").save(f"{degree}.json")
    assert stored_bound("4.json") > stored_bound("2.json")
    Path("out").mkdir()
    script, pipes = write(Path("saver.py"), SAVER), {"stdin": -1, "stdout": -1, "text": True}
    with ExitStack() as stack:
        savers = [
            stack.enter_context(subprocess.Popen([sys.executable, script, *given], **pipes))
            for given in (["4.json", "0.05"], ["2.json", "0.1"], ["2.json", "0.15"])
        ]
        assert [saver.stdout.readline() for saver in savers] == ["ready\n"] * 3
        for i in range(4):
            for saver in savers:
                print(f"out/{i}.json", file=saver.stdin, flush=True)
            assert all(saver.stdout.readline().startswith("out/") for saver in savers)
            assert stored_bound(f"out/{i}.json") == stored_bound("4.json")
    assert {path.suffix for path in Path("out").iterdir()} == {".json"}


def test_a_file_system_without_locks_still_gets_the_report(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    result = bcverify.synthesize(small("small.yaml"), solver="block")
    monkeypatch.setattr("fcntl.flock", refuse)
    assert stored_bound(result.save("a.json")) == result.bound_exact
    assert sorted(map(str, Path().iterdir())) == ["a.json", "small.yaml"]
