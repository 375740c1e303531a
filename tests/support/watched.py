"""`bcverify`, which also makes the file `improving` once it has a proof and seeks a better one."""

from contextlib import nullcontext
from pathlib import Path

from bcverify.cli import main, progress

told = []


def watch(searches):
    if searches[0].running and searches[0].bound > 0 and not told:
        told.append(True)
        Path("improving").touch()


if __name__ == "__main__":
    progress.progress = lambda *_: nullcontext(watch)
    main.main(prog_name="bcverify")
