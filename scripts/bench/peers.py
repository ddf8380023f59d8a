"""The programs that crop is compared with, and the benchmark's own tools."""
import configparser
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from bench.cache import Cache
from bench.process import Command

PROGRAMS = Path(__file__).resolve().parent / "programs"
KINDS = ("miner", "library", "sketch", "window", "release")

HELP = """\
A peer is a command line. A peers file has a section for each, with `kind` and `command`:

  [apriori]
  kind = miner
  command = apriori -m2 -n2 -s-{min_count} {input} {output}

  kind      is told                         writes, for each pair
  miner     {input}, {min_count}            a b count: all pairs at or above {min_count}
  library   {input}, {top}                  a b count: the top pairs
  sketch    a pipe, {top}, {log2_slots}     a b lower upper: the top pairs
  window    {input}, {window}, {vocabulary} GloVe's records, with its words in {vocabulary}
  release   crop's arguments, at its end    crop's report: it is release 1.0 of crop

It writes to {output} or to standard output, and runs in a temporary folder. {folder} is the peers
file's folder. With `names = no` a peer gets only inputs of numbers. GraphBLAS and the peers from
PyPI are built in.
"""


@dataclass(frozen=True)
class Peer:
    name: str
    kind: str
    template: str
    folder: Path = Path(".")
    reads_names: bool = True

    def command(self, **values: object) -> Command:
        return Command([word.format(folder=self.folder, **values)
                        for word in shlex.split(self.template)])


def given_peers(file: Optional[Path], listed: list[list[str]]) -> list[Peer]:
    peers = [Peer(name, kind, command, Path.cwd()) for kind, name, command in listed]
    if file:
        sections = configparser.ConfigParser(interpolation=None)
        sections.read_string(file.read_text(), str(file))
        peers += [Peer(name, sections.get(name, "kind"), sections.get(name, "command"),
                       file.resolve().parent, sections.getboolean(name, "names", fallback=True))
                  for name in sections.sections()]
    for peer in peers:
        if peer.kind not in KINDS:
            raise ValueError(f"the kind of {peer.name} must be one of {', '.join(KINDS)}")
    return peers


class Tools:
    """Compiles the programs in programs/, each when it is first needed."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def program(self, name: str, *libraries: str) -> str:
        source = PROGRAMS / f"{name}.cpp"
        command = [os.environ.get("CXX", "c++"), "-std=c++20", "-O3"]
        return str(self._cache.file(
            name, [command, source, *sorted(PROGRAMS.glob("*.hpp"))],
            lambda made: subprocess.run([*command, "-o", made, source, *libraries], check=True)))

    def graphblas(self, job: str) -> Peer:
        program = shlex.quote(self.program("graphblas_peer", "-lgraphblas"))
        return Peer("GraphBLAS", "library", f"{program} {job} {{input}} {{top}}")


def _versions(python: Path, packages: Sequence[str]) -> Optional[str]:
    script = ("import sys, importlib.metadata as metadata; "
              "print(', '.join(f'{name} {metadata.version(name)}' for name in sys.argv[1:]))")
    if not python.exists():
        return None
    asked = subprocess.run([str(python), "-c", script, *packages], capture_output=True, text=True)
    return None if asked.returncode else asked.stdout.strip()


def install(environment: Path, packages: Sequence[str]) -> tuple[Path, str]:
    """Into a virtual environment, if need be. Returns its Python, and the packages' versions."""
    python = environment / "bin" / "python"
    if not _versions(python, packages):
        if not (python.exists() and python.with_name("pip").exists()):
            subprocess.run([sys.executable, "-m", "venv", environment], stdout=sys.stderr,
                           check=True)
        subprocess.run([str(python), "-m", "pip", "install", "--quiet", "--prefer-binary",
                        *packages], stdout=sys.stderr, check=True)
    return python, _versions(python, packages) or ""


@dataclass(frozen=True)
class Libraries:
    """Peers from PyPI that one module in programs/ drives."""

    names: tuple[str, ...]
    driver: str
    arguments: str  # the driver's, after the library's name
    method: str

    def peers(self, environment: Path, without: Sequence[str]) -> tuple[list[Peer], str]:
        """Also gives a note of their versions and of how they are timed."""
        names = [name for name in self.names if name not in without]
        if not names:
            return [], ""
        python, versions = install(environment, names)
        program = shlex.join(["env", f"PYTHONPATH={PROGRAMS.parents[1]}", str(python), "-m",
                              f"bench.programs.{self.driver}"])
        return ([Peer(name, self.driver, f"{program} {name.lower()} {self.arguments}")
                 for name in names], f"{versions}: {self.method}")


NEIGHBOURS = Libraries(
    ("similaripy", "implicit", "sparse_dot_topn"), "neighbours_peer", "{input} {measure} {top}",
    "only the call is timed, on two threads. The matrix is in memory in the library's own layout, "
    "and already normalised for cosine.")
FRAMES = Libraries(("DuckDB", "Polars"), "table_peer", "{job} {input} {top}",
                   "the query is timed from the file on, on all cores, without Python's start.")
