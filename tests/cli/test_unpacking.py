"""Files whose size says nothing, and the memory that unpacking takes."""
import json
import lzma
import os
import subprocess

import pytest

from confinement import MIB
from harness import rows
from test_memory import watch_memory


def zstd(data, *options):
    return subprocess.run(["zstd", "-1", *options], input=data, stdout=subprocess.PIPE,
                          check=True).stdout


def xz(data, window):
    options = {"id": lzma.FILTER_LZMA2, "preset": 0, "dict_size": window}
    return lzma.compress(data, filters=[options])


@pytest.mark.parametrize("path", ["/proc/version", "/sys/devices/system/cpu/possible"])
def test_a_file_that_the_kernel_writes_is_read_as_a_pipe(crop, path):
    if not os.path.exists(path):
        pytest.skip(f"no {path}")
    with open(path, "rb") as file:
        expected = crop.json("--input", "fimi", stdin=file.read())
    assert expected["baskets"] == 1
    assert crop.json("--input", "fimi", path) == expected


def test_a_zstd_window_that_is_too_large_is_named_with_the_memory_for_it(crop):
    path = crop.write("wide.zst", zstd(b"a b\n", "--long=29"))
    assert "the zstd window of 512 MiB is too large" in crop.error(path)
    assert "--memory 1024M" in crop.error(path)
    assert rows(crop.json(path, "--memory", "1024M")) == [("a", "b", 1, 1)]


def test_a_window_that_cannot_be_counted_in_is_read_with_a_note(crop):
    path = crop.write("wide.xz", xz(b"a b\n" * (2 * MIB), 16 * MIB))
    assert "window of 16 MiB comes on top" in crop.run(path, "-m", "4M").stderr
    assert "on top" not in crop.run(path, "-m", "32M").stderr
    small = crop.write("small.xz", xz(b"a b\n", 16 * MIB))
    assert "on top" not in crop.run(small, "-m", "4M").stderr


@pytest.mark.slow
@pytest.mark.no_sanitizer
def test_a_window_is_part_of_the_memory(crop):
    lines = 400_000
    text = "".join(f"u{i} v{i} {i}{' ' * 80}\n" for i in range(lines)).encode()
    path = crop.write("wide.zst", zstd(text, "--long=25"))
    process = crop.start(path, "-m", "48M", "--one-pass", "-o", "top.json")
    peak, _ = watch_memory(process)
    assert json.loads((crop.folder / "top.json").read_text())["baskets"] == lines
    assert 32 * MIB < peak <= (48 + 16) * MIB
