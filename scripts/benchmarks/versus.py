"""The same commands, given in turn to another version and to the checkout."""

import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click

from benchmarks.measure import (
    BCVERIFY,
    PROOF_COLUMNS,
    ROOT,
    Options,
    print_table,
    prove,
    without_target,
)

_COMMANDS = (
    ("predator-prey-4d", "--horizon 1000 --family chain --degree 6 --ell 2"),
    ("predator-prey-4d", "--horizon 1000 --target 0.9997"),
    ("lotka-volterra", "--target 0.999995"),
    ("lucid-barr3", "--target 0.97"),
)


def report(options: Options) -> bool:
    def rows() -> Iterator[Sequence[object]]:
        for name, flags in _COMMANDS:
            if not options.wants(title := f"{name} `{flags}`"):
                continue
            spec, versions = without_target(name, options.folder), (_other(options), BCVERIFY)
            for version in versions:  # so that neither is timed while it loads from a cold disk
                prove(without_target("base", options.folder), "--degree 4 --ell 1", version)
            old, new = options.medians(*(partial(prove, spec, flags, v) for v in versions))
            yield title, "other", *old.cells(), ""
            yield "", "checkout", *new.cells(), f"{old.seconds / new.seconds:.1f}"

    compileall.compile_dir(ROOT / "bcverify", quiet=1)  # as pip does for the other version
    header = ("Command", "Version", *PROOF_COLUMNS, "Ratio")
    return print_table(f"The checkout against {options.against}", header, rows())


def _other(options: Options) -> tuple[str]:
    if Path(options.against).is_file():
        return (str(Path(options.against).absolute()),)
    try:
        return (str(_install(options.against)),)
    except subprocess.CalledProcessError as error:
        cause = f"{' '.join(map(str, error.cmd))} failed"
        message = f"it is neither a file nor a commit that can be installed: {cause}"
        raise click.BadParameter(message, param_hint="--against") from None


def _install(revision: str) -> Path:
    """The command of a commit, which is installed once, with an environment of its own."""
    commit = _git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "bcverify-benchmark" / commit.decode().strip()
    programs, stamp = folder / ".venv" / "bin", folder / ".venv" / "installed"
    if not stamp.exists():
        click.echo(f"Installing {revision} into {folder}", err=True)
        shutil.rmtree(folder, ignore_errors=True)
        with tarfile.open(fileobj=io.BytesIO(_git("archive", folder.name))) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
        for command in (
            [sys.executable, "-m", "venv", programs.parent],
            [programs / "python", "-m", "pip", "install", "--quiet", folder],
        ):
            subprocess.run(command, stdout=sys.stderr, check=True)
        stamp.touch()
    return programs / "bcverify"


def _git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", "-C", ROOT, *arguments])
