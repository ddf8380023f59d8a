"""crop keeps to the limits of its cgroups, which a private mount namespace makes up."""
import os
import re

import pytest

from confinement import MIB, in_namespace

pytestmark = pytest.mark.no_sanitizer

VERSION_1 = "5:memory:/jobs/one\n3:cpuset:/\n2:cpu,cpuacct:/jobs/one\n0::/\n"
VERSION_2 = "0::/jobs/one\n"


def in_groups(crop, table, settings):
    crop.write("table", table)
    for name, value in settings.items():
        (crop.folder / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
        crop.write("groups/" + name, f"{value}\n")
    return in_namespace(
        crop, "mount --bind groups /sys/fs/cgroup && mount --bind table /proc/$$/cgroup")


def quota(folder, time):
    return {f"{folder}/cpu.cfs_quota_us": time, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize("table, settings, most", [
    (VERSION_1, quota("cpu", 100_000), 1),
    (VERSION_1, quota("cpu", -1) | quota("cpu/jobs/one", 50_000), 1),
    (VERSION_1, quota("cpu/jobs", 100_000) | quota("cpu/jobs/one", -1), 1),
    (VERSION_1, quota("cpu/jobs/one", 150_000) | quota("cpu/jobs/other", 100_000), 2),
    (VERSION_2, {"jobs/cpu.max": "100000 100000", "jobs/one/cpu.max": "max 100000"}, 1),
    (VERSION_2, {"jobs/one/cpu.max": "200000 100000"}, 2),
])
def test_the_workers_follow_a_quota(crop, table, settings, most):
    report = in_groups(crop, table, settings).json("--stats", stdin="a b\n")
    assert len(report["worker_pairs"]) == min(most, len(os.sched_getaffinity(0)))


def budget_of(runner, *args):
    """As the limit on a line tells it, which is 1/64 of the budget."""
    runner.write("line", "a" * 9 * MIB)
    return 64 * int(re.search(r"(\d+) bytes", runner.error("line", *args).replace(",", ""))[1])


@pytest.mark.parametrize("table, settings", [
    (VERSION_1, {"memory/memory.limit_in_bytes": 272 * MIB}),
    (VERSION_1, {"memory/jobs/memory.limit_in_bytes": 272 * MIB,
                 "memory/jobs/one/memory.limit_in_bytes": 2**63 - 4096}),
    (VERSION_2, {"memory.max": 272 * MIB}),
    (VERSION_2, {"jobs/memory.max": 272 * MIB, "jobs/one/memory.max": "max"}),
    (VERSION_2, {"jobs/one/memory.max": 4096 * MIB, "jobs/one/memory.high": 272 * MIB}),
])
def test_the_default_memory_fits_a_limit(crop, table, settings):
    runner = in_groups(crop, table, settings)
    assert budget_of(runner) == 192 * MIB
    assert budget_of(runner, "-m", "256M") == 256 * MIB


def test_a_high_limit_leaves_the_default_and_a_tiny_one_leaves_the_least(crop):
    assert budget_of(in_groups(crop, VERSION_2, {"memory.max": 1024 * MIB})) == 512 * MIB
    assert in_groups(crop, VERSION_2, {"memory.max": 8 * MIB}).json(stdin="a b\n")["exact"]
