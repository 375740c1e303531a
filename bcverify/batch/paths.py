"""Which files a command's arguments name, and where their reports go."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from bcverify.report.files import is_report
from bcverify.spec.errors import InputError

REPORT_SUFFIX = ".cert.json"
_SPEC_SUFFIXES = (".yaml", ".yml", ".json")


def is_batch(arguments: Sequence[Path]) -> bool:
    """This rests on the arguments alone, so that a script knows the shape of the output."""
    return len(arguments) > 1 or _is_folder(arguments[0])


def find_specs(arguments: Sequence[Path]) -> dict[Path, InputError | None]:
    def is_spec(path: Path) -> bool:
        ours = path.name.endswith((REPORT_SUFFIX, ".schema.json")) or (
            path.suffix == ".json" and is_report(path)
        )
        return path.suffix.lower() in _SPEC_SUFFIXES and not ours

    return _find(arguments, is_spec, "spec (*.yaml, *.yml or *.json)")


def find_reports(arguments: Sequence[Path]) -> dict[Path, InputError | None]:
    kind = f"certificate (*{REPORT_SUFFIX})"
    return _find(arguments, lambda path: path.name.endswith(REPORT_SUFFIX), kind)


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises where access is denied


def _find(
    arguments: Sequence[Path], wanted: Callable[[Path], bool], kind: str
) -> dict[Path, InputError | None]:
    """Each file once, in order. A folder that is empty or unreadable stands with its error."""
    found: dict[str, tuple[Path, InputError | None]] = {}
    for argument in arguments:
        inside = list(_walk(argument, wanted)) if _is_folder(argument) else [(argument, None)]
        empty = (argument, InputError(str(argument), "", f"this folder holds no {kind}"))
        for path, error in inside or [empty]:
            found.setdefault(os.path.realpath(path), (path, error))
    return dict(found.values())


def _walk(folder: Path, wanted: Callable[[Path], bool]) -> Iterator[tuple[Path, InputError | None]]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield folder, InputError(str(folder), "", f"cannot read this folder: {error.strerror}")
        return
    for path in paths:
        if _is_folder(path):
            if not path.is_symlink():
                yield from _walk(path, wanted)
        elif wanted(path):
            yield path, None


def report_paths(specs: Sequence[Path], output: str | None, batch: bool) -> dict[Path, Path]:
    """Where each spec's report goes. `output` is as typed, for its last slash makes it a folder."""
    if output and not (batch or output.endswith(("/", os.sep)) or _is_folder(Path(output))):
        return dict.fromkeys(specs, Path(output))
    folder = Path(output or ".")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot make this the folder for the reports: {error.strerror}"
        raise InputError(str(folder), "", cause) from None
    return {spec: folder / (name + REPORT_SUFFIX) for spec, name in _names(specs).items()}


def _names(specs: Sequence[Path]) -> dict[Path, str]:
    """Distinct names, whatever the order of the specs and on file systems that ignore case.

    A name is the file's, led by as much of its path as tells it from its namesakes.
    """
    namesakes = defaultdict(list)
    for spec in specs:
        namesakes[spec.stem.casefold()].append(spec)
    names = {}
    for group in namesakes.values():
        folders = [_folders(spec) for spec in group]
        levels = zip(*folders, strict=False)  # `commonpath` raises across Windows' drives
        common = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
        for spec, folder in zip(group, folders, strict=True):
            names[spec] = "-".join([*folder[common:], spec.stem])
    uses = Counter(name.casefold() for name in names.values())
    for spec in sorted(spec for spec in specs if uses[names[spec].casefold()] > 1):
        number = 1
        while f"{names[spec]}-{number}".casefold() in uses:
            number += 1
        names[spec] = f"{names[spec]}-{number}"
        uses[names[spec].casefold()] = 1
    return names


def _folders(spec: Path) -> list[str]:
    """The folders that lead to a file, each fit to be part of a name. A drive counts as one."""
    folder = type(spec)(os.path.normpath(spec.absolute().parent))
    return [*re.findall(r"[^\\/:?]+", folder.drive), *folder.parts[1:]]
