"""The limits that Linux control groups put on this process, as under Docker, systemd or SLURM.

A limit on any group above the process's own binds it too. Versions 1 and 2 may both be mounted.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def memory_limits() -> Iterator[int]:
    """In bytes."""
    for folder in _groups("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            yield from _numbers(folder / name)


def cpu_quotas() -> Iterator[float]:
    """In cores."""
    for folder in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            match [number for name in names for number in _numbers(folder / name)]:
                case [quota, period]:
                    yield quota / period


def _numbers(path: Path) -> list[int]:
    """No limit is written as `max` or as -1."""
    return [int(word) for word in _text(path).split() if word.isdigit()]


def _text(path: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes())
    return ""


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far as they are mounted."""
    own = {}
    for names, group in re.findall(r"^\d+:([^:]*):(.*)$", _text(_PROCESS / "cgroup"), re.M):
        if not names or controller in names.split(","):
            own["cgroup" if names else "cgroup2"] = PurePosixPath(group)
    mount = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$"
    for root, point, kind, options in re.findall(mount, _text(_PROCESS / "mountinfo"), re.M):
        if kind in own and (kind == "cgroup2" or controller in options.split(",")):
            top, group = _unescaped(root), own[kind]
            below = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
            yield from (Path(_unescaped(point), folder) for folder in (below, *below.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), field)
