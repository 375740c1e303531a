import os
import stat

import pytest

from bcverify.report.files import require_writable, write_atomically
from bcverify.spec.errors import InputError


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    real, link = tmp_path / "real.json", tmp_path / "link.json"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "θ\n")
    assert link.is_symlink() and real.read_bytes() == "θ\n".encode()
    assert stat.S_IMODE(real.stat().st_mode) == 0o640
    assert sorted(tmp_path.iterdir()) == [link, real]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, "report")
        assert reader.read() == b"report" and pipe.is_fifo()


def test_trying_a_path_leaves_nothing_behind(tmp_path):
    require_writable(tmp_path / "a.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "words"),
    [(".", "is a folder"), ("no/a.json", "does not exist"), ("file/a.json", ""), ("n" * 999, "")],
    ids=range(4),
)
def test_a_path_that_cannot_be_written(tmp_path, name, words):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=f"cannot write the file: .*{words}"):
        require_writable(tmp_path / name)
    with pytest.raises(InputError, match=f"cannot write the file: .*{words}"):
        write_atomically(tmp_path / name, "")
