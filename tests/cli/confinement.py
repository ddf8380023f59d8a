"""Runs the binary under limits that bind it alone."""
import resource
import subprocess

import pytest

from harness import Crop

KIB = 1 << 10
MIB = 1 << 20
GIB = 1 << 30


def rlimits(**limits):
    """An option for running crop: rlimits(AS=GIB) sets RLIMIT_AS."""
    def apply():
        for name, value in limits.items():
            resource.setrlimit(getattr(resource, "RLIMIT_" + name), (value, value))
    return {"preexec_fn": apply}


def in_shell(crop, script, prefix=()):
    """A runner for a bash script, in which "$@" is crop and its arguments."""
    return Crop([*prefix, "bash", "-c", script, "bash", *crop.command], crop.folder)


def in_namespace(crop, mounts, script='exec "$@"'):
    """The same, after the shell command `mounts`, whose effect the script alone sees."""
    private = ["unshare", "--map-root-user", "--mount"]
    trial = subprocess.run([*private, "sh", "-c", mounts], cwd=crop.folder, capture_output=True)
    if trial.returncode != 0:
        pytest.skip("a private mount namespace is not allowed here")
    return in_shell(crop, f"{mounts} || exit 99\n{script}", private)


def with_small_disk(crop, folder, script='"$@"'):
    """The same, with 8 KiB mounted on `folder`."""
    return in_namespace(crop, f"mount -t tmpfs -o size=8k tmpfs {folder}", script)
