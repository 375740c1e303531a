"""Limits of control groups, from files laid out as the kernel lays them out."""

import os
from pathlib import Path

import pytest

from bcverify.workers.executor import usable_cores
from bcverify.workers.machine import memory_limit
from tests.support.commands import write

MB = 10**6


@pytest.fixture
def machine(monkeypatch, tmp_path):
    def lay_out(groups, mounts, files):
        top = str(tmp_path).replace(" ", r"\040") + r"/sys\040fs"
        rows = [
            f"3{i} 23 0:3{i} {root} {top}/{point} rw,relatime shared:9 - {kind} cgroup rw,{options}"
            for i, (root, point, kind, options) in enumerate(mounts)
        ]
        write(Path("proc/mountinfo"), "\n".join(["23 1 8:1 / / rw - ext4 /dev/sda1 rw", *rows, ""]))
        write(Path("proc/cgroup"), groups)
        for name, text in files.items():
            write(Path("sys fs", name), f"{text}\n")

    monkeypatch.setattr("bcverify.workers.cgroups._PROCESS", tmp_path / "proc")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    return lay_out


def test_the_tightest_group_above_the_process_binds_it(machine):
    files = {
        "slurm/memory.max": 300 * MB,
        "slurm/job/memory.max": 200 * MB,
        "slurm/job/step/memory.max": "max",
        "slurm/other/memory.max": 1 * MB,
        "slurm/cpu.max": "250000 100000",
        "slurm/job/step/cpu.max": "max 100000",
    }
    machine("0::/slurm/job/step\n", [("/", "", "cgroup2", "nsdelegate")], files)
    assert (memory_limit(), usable_cores()) == (200 * MB, 3)


def test_version_1_in_a_container_that_sees_only_its_own_part(machine):
    groups = "5:cpuset:/\n4:memory:/docker/abc/inner\n2:cpu,cpuacct:/docker/abc\n0::/\n"
    mounts = [
        ("/docker/abc", "memory", "cgroup", "memory"),
        ("/docker/abc", "cpu", "cgroup", "cpu,cpuacct"),
        ("/", "unified", "cgroup2", "nsdelegate"),
    ]
    files = {
        "memory/memory.limit_in_bytes": 9223372036854771712,
        "memory/inner/memory.limit_in_bytes": 100 * MB,
        "cpu/cpu.cfs_quota_us": 20000,
        "cpu/cpu.cfs_period_us": 100000,
    }
    machine(groups, mounts, files)
    assert (memory_limit(), usable_cores()) == (100 * MB, 1)


def test_no_limit_and_no_groups(machine):
    whole = memory_limit()
    assert whole > 300 * MB and usable_cores() == 16
    files = {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}
    machine("1:cpu:/\n", [("/", "cpu", "cgroup", "cpu")], files)
    assert (memory_limit(), usable_cores()) == (whole, 16)
