"""The programs that crop is compared with, and the benchmark's own tools."""
import configparser
import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from bench.process import Command

PROGRAMS = Path(__file__).resolve().parent / "programs"
KINDS = ("miner", "library", "sketch")
DUCKDB_PACKAGE = "@duckdb/node-api"
NEIGHBOUR_LIBRARIES = ("similaripy", "implicit", "sparse_dot_topn")

HELP = """\
A peer is a command line. A peers file has a section for each, with `kind` and `command`:

  [apriori]
  kind = miner
  command = apriori -m2 -n2 -s-{min_count} {input} {output}

  kind      is told                         writes a line for each pair
  miner     {input}, {min_count}            a b count: all pairs at or above {min_count}
  library   {input}, {top}                  a b count: the top pairs
  sketch    a pipe, {top}, {log2_slots}     a b lower upper: the top pairs

It writes to {output} or to standard output. {folder} is the peers file's folder. GraphBLAS, SciPy,
DuckDB, similaripy, implicit and sparse_dot_topn are built in.
"""


@dataclass(frozen=True)
class Peer:
    name: str
    kind: str
    template: str
    folder: Path = Path(".")

    def command(self, **values: object) -> Command:
        return Command([word.format(folder=self.folder, **values)
                        for word in shlex.split(self.template)])


def given_peers(file: Optional[Path], listed: list[list[str]]) -> list[Peer]:
    peers = [Peer(name, kind, command) for kind, name, command in listed]
    if file:
        sections = configparser.ConfigParser(interpolation=None)
        sections.read_string(file.read_text(), str(file))
        peers += [Peer(name, sections.get(name, "kind"), sections.get(name, "command"),
                       file.resolve().parent) for name in sections.sections()]
    for peer in peers:
        if peer.kind not in KINDS:
            raise ValueError(f"the kind of {peer.name} must be one of {', '.join(KINDS)}")
    return peers


class Tools:
    """Compiles the programs in programs/ into `folder`, each when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def program(self, name: str, *libraries: str) -> str:
        path = self._folder / name
        if not path.exists():
            subprocess.run([os.environ.get("CXX", "c++"), "-std=c++20", "-O3", "-o", path,
                            PROGRAMS / f"{name}.cpp", *libraries], check=True)
        return str(path)

    def graphblas(self, job: str) -> Peer:
        program = shlex.quote(self.program("graphblas_peer", "-lgraphblas"))
        return Peer("GraphBLAS", "library", f"{program} {job} {{input}} {{top}}")


def scipy_peer() -> Peer:
    program = shlex.join([sys.executable, str(PROGRAMS / "scipy_peer.py")])
    return Peer("SciPy", "library", program + " {input} {top}")


def duckdb_peer(folder: Path) -> Optional[Peer]:
    """Installs DuckDB into `folder` if need be. None where that cannot be done."""
    if not (folder / "node_modules" / DUCKDB_PACKAGE).exists():
        install = ["npm", "install", "--no-audit", "--no-fund", "--prefix", str(folder)]
        if not shutil.which("npm") or subprocess.run([*install, DUCKDB_PACKAGE],
                                                     stdout=sys.stderr).returncode:
            return None
    program = shlex.join(["node", str(PROGRAMS / "duckdb_peer.mjs"), str(folder.resolve())])
    return Peer("DuckDB", "library", program + " {input} {top}")


def _neighbour_versions(python: Path) -> Optional[str]:
    script = ("import sys, importlib.metadata as metadata; "
              "print(', '.join(f'{name} {metadata.version(name)}' for name in sys.argv[1:]))")
    if not python.exists():
        return None
    asked = subprocess.run([str(python), "-c", script, *NEIGHBOUR_LIBRARIES], capture_output=True,
                           text=True)
    return None if asked.returncode else asked.stdout.strip()


def neighbour_peers(environment: Path) -> tuple[list[Peer], str]:
    """Installs the libraries into a virtual environment if need be. Also gives their versions."""
    python = environment.absolute() / "bin" / "python"
    if not _neighbour_versions(python):
        if not (python.exists() and python.with_name("pip").exists()):
            subprocess.run([sys.executable, "-m", "venv", environment], stdout=sys.stderr,
                           check=True)
        subprocess.run([str(python), "-m", "pip", "install", "--quiet", "--only-binary", ":all:",
                        *NEIGHBOUR_LIBRARIES], stdout=sys.stderr, check=True)
    program = shlex.join([str(python), str(PROGRAMS / "neighbours_peer.py")])
    return ([Peer(name, "neighbours", f"{program} {name} {{input}} {{measure}} {{top}}")
             for name in NEIGHBOUR_LIBRARIES], _neighbour_versions(python) or "")
