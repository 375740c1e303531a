"""Which bcverify a process has. Tasks travel as pickles, so both ends need the same code."""

from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from bcverify.spec.errors import InputError


def installed() -> str:
    """The version, and a digest of the source: installs from two commits may share a version."""
    package, digest = Path(__file__).parents[1], sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    try:
        number = version("bcverify")
    except PackageNotFoundError:
        number = "unpackaged"
    return f"{number} (source {digest.hexdigest()[:8]})"


def mismatch(who: str, theirs: str | Exception, ours: str) -> InputError:
    """`theirs` is what `installed` returned or raised there."""
    lacks = f"has no bcverify, or another version ({theirs})"
    has = lacks if isinstance(theirs, Exception) else f"has bcverify version {theirs}"
    fix = f"Install version {ours} on the scheduler and every worker, and restart them"
    return InputError("--scheduler", "", f"{who} {has}. {fix}")
