"""Usage: python3 tidy.py BUILD_FOLDER CACHE_FOLDER FILE...

Runs clang-tidy on those files that have not passed before with the same flags, configuration and
content of everything that they include. Most of its time goes on the system headers, so the files
of one target are checked together, and one by one only if that finds something.
"""
import collections
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CONFIGURATION = ROOT / ".clang-tidy"
# For a file that CMake does not build.
PLAIN_COMMAND = ("c++", "-std=c++20", f"-I{ROOT}/src", f"-I{ROOT}/include")
# Highway includes such a file many times, and unused aliases are looked for in the main file alone.
NEEDS_TO_BE_ALONE = re.compile(rb"hwy/foreach_target\.h|^\s*namespace \w+ =", re.M)


@dataclass(frozen=True)
class Unit:
    path: Path
    target: str
    command: tuple[str, ...]  # the compiler and its flags


def without_outputs(words: list[str]) -> tuple[str, ...]:
    """Also without the precompiled header, which clang-tidy cannot read."""
    kept = []
    rest = iter(words)
    for word in rest:
        if word in ("-o", "-c", "-include", "-Xclang"):
            next(rest)
        elif word not in ("-Winvalid-pch", "-Wno-subobject-linkage", "-fno-tree-slp-vectorize"):
            kept.append(word)
    return tuple(kept)


def sources_in(path: Path) -> list[Path]:
    """The build compiles most files through one that only includes them."""
    if not path.name.endswith("_joined.cpp"):
        return [path]
    return [(path.parent / name).resolve() for name in re.findall(r'"(.*)"', path.read_text())]


def read_units(build: Path, files: list[Path]) -> list[Unit]:
    known = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        target = re.findall(r"CMakeFiles/([^/]+)\.dir/", entry["command"])[-1]
        path = Path(entry["file"]).resolve()
        for source in sources_in(path):
            known[source] = Unit(source, target, without_outputs(shlex.split(entry["command"])))
    return [known.get(path, Unit(path, str(path), PLAIN_COMMAND)) for path in files]


@functools.cache
def digest_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "missing"


class Cache:
    """Remembers what each file includes, and which contents have passed. Checkouts can share it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        version = subprocess.check_output(["clang-tidy", "--version"], text=True)
        self.checker = [version, digest_of(CONFIGURATION), digest_of(Path(__file__).resolve())]

    def entry(self, unit: Unit, *more: str) -> Path:
        words = "\n".join([*self.checker, str(unit.path), *unit.command, *more])
        return self.folder / hashlib.sha256(words.replace(str(ROOT), "").encode()).hexdigest()

    def mark_for(self, unit: Unit, included: list[str]) -> Path:
        return self.entry(unit, *(f"{name} {digest_of(ROOT / name)}" for name in included))

    def mark_of(self, unit: Unit) -> Path | None:
        """The file that exists if the unit has passed as it is now. None if it does not compile."""
        listing = self.entry(unit)
        if listing.exists():
            mark = self.mark_for(unit, listing.read_text().splitlines())
            if mark.exists():
                return mark
        rule = subprocess.run([*unit.command, "-M", unit.path], capture_output=True, text=True)
        if rule.returncode != 0:
            return None
        included = [name.removeprefix(f"{ROOT}/")
                    for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]]
        listing.write_text("\n".join(included))
        return self.mark_for(unit, included)


def findings_in(units: list[Unit]) -> str:
    """What clang-tidy has against the units, taken as one file."""
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
        joined.writelines(f'#include "{unit.path}"\n' for unit in units)
        joined.flush()
        done = subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={CONFIGURATION}",
             joined.name if len(units) > 1 else units[0].path, "--", *units[0].command[1:]],
            capture_output=True, text=True)
    text = re.sub(r"^\d+ warnings? generated\.\n", "", done.stdout + done.stderr, flags=re.M)
    return "" if done.returncode == 0 else text or f"clang-tidy failed on {units[0].path}\n"


def check(group: list[Unit], marks: dict[Unit, Path | None]) -> bool:
    findings = findings_in(group)
    if findings and len(group) > 1:
        return all([check([unit], marks) for unit in group])
    print(findings, end="", flush=True)
    for unit in group:
        if not findings and (mark := marks[unit]):
            mark.touch()
    return not findings


def groups_of(units: list[Unit]) -> list[list[Unit]]:
    """Largest first, so that no core is left with a long one at the end."""
    groups = collections.defaultdict(list)
    for unit in units:
        alone = NEEDS_TO_BE_ALONE.search(unit.path.read_bytes())
        groups[unit.path if alone else unit.target, unit.command].append(unit)
    return sorted(groups.values(), key=lambda group: -sum(u.path.stat().st_size for u in group))


def main(build: str, cache_folder: str, *files: str) -> int:
    units = read_units(Path(build), [Path(name).resolve() for name in files])
    cache = Cache(Path(cache_folder))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        marks = dict(zip(units, pool.map(cache.mark_of, units)))
        stale = [unit for unit, mark in marks.items() if not (mark and mark.exists())]
        print(f"clang-tidy: {len(units) - len(stale)} files have passed as they are", flush=True)
        passed = list(pool.map(lambda group: check(group, marks), groups_of(stale)))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
