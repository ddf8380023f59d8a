"""Finds the inputs and peers, and runs the chosen jobs."""
import argparse
import os
import re
import tempfile
from pathlib import Path
from typing import Callable

from bench import file_jobs, neighbour_jobs, peers, question_jobs, stream_jobs
from bench.options import ALL_INPUTS, INPUTS_OF_JOB
from bench.results import Results, Verdict
from bench.runner import Method, Runner

CODE_ALLOWANCE_MIB = 16


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{model[1] if model else os.uname().machine}, {len(os.sched_getaffinity(0))} cores."


def _find_inputs(arguments: argparse.Namespace, results: Results) -> dict[str, Path]:
    found = {}
    for name in arguments.inputs if arguments.folders else ():
        paths = [path for folder in arguments.folders for path in folder.rglob(f"{name}.dat")]
        if paths:
            found[name] = paths[0]
        else:
            results.notes.append(f"{name}.dat was not found, and is left out.")
    if arguments.folders and not found:
        raise ValueError("none of the inputs is in those folders")
    return found


def _built_in_libraries(arguments: argparse.Namespace, runner: Runner) -> list[peers.Peer]:
    libraries = [runner.tools.graphblas("pairs"), peers.scipy_peer()]
    if "DuckDB" not in arguments.without:
        if duckdb := peers.duckdb_peer(arguments.duckdb):
            libraries.append(duckdb)
        else:
            runner.results.notes.append("DuckDB is left out: it needs Node.js and npm.")
    return libraries


def _neighbour_libraries(arguments: argparse.Namespace, results: Results) -> list[peers.Peer]:
    if set(peers.NEIGHBOUR_LIBRARIES) <= set(arguments.without):
        return []
    libraries, versions = peers.neighbour_peers(arguments.venv)
    results.notes.append(f"{versions}: only the call is timed, on two threads. The matrix is in "
                         "memory in the library's own layout, and already normalised for cosine.")
    return libraries


def _memory_verdict(results: Results) -> Verdict:
    worst_of_job: dict[str, float] = {}
    for taken in results.measurements:
        if taken.cap_mib and taken.peak_mib:
            share = taken.peak_mib / (taken.cap_mib + CODE_ALLOWANCE_MIB)
            worst_of_job[taken.job] = max(share, worst_of_job.get(taken.job, 0))
    return Verdict(f"memory: crop's peak / (--memory + {CODE_ALLOWANCE_MIB} MiB), worst run",
                   max(worst_of_job.values(), default=None), at_most=1, cases=worst_of_job)


def _run_jobs(arguments: argparse.Namespace, runner: Runner) -> None:
    results = runner.results
    found = _find_inputs(arguments, results)
    all_peers = peers.given_peers(arguments.peers, arguments.peer)
    if "libraries" in arguments.jobs:
        all_peers += _built_in_libraries(arguments, runner)
    if {"per-item", "multiply-per-item"} & set(arguments.jobs):
        all_peers += _neighbour_libraries(arguments, results)

    def inputs(job: str) -> list[Path]:
        return [path for name, path in found.items()
                if name in INPUTS_OF_JOB[job] or name not in ALL_INPUTS]

    def chosen(kind: str, job: str) -> list[peers.Peer]:
        return [peer for peer in all_peers if job in arguments.jobs
                and peer.kind == kind and peer.name not in arguments.without]

    if {"miners", "libraries"} & set(arguments.jobs):  # both use the same runs of crop
        results.verdicts += file_jobs.exact(runner, inputs("miners"), chosen("miner", "miners"),
                                            chosen("library", "libraries"))
    jobs: dict[str, Callable[[], list[Verdict]]] = {
        "pipe": lambda: stream_jobs.pipe(runner, inputs("pipe"), chosen("sketch", "pipe")),
        "classic": lambda: stream_jobs.classic(runner, inputs("classic"),
                                               chosen("sketch", "classic")),
        "parse": lambda: file_jobs.parse(runner, inputs("parse")),
        "workers": lambda: file_jobs.workers(runner, inputs("workers")),
        "tenfold": lambda: file_jobs.tenfold(runner, inputs("tenfold")),
        "multiply": lambda: file_jobs.multiply(runner, inputs("multiply")),
        "long": lambda: stream_jobs.long_stream(runner, arguments.long_pairs),
        "per-item": lambda: neighbour_jobs.per_item(runner, inputs("per-item"),
                                                    chosen("neighbours", "per-item")),
        "multiply-per-item": lambda: neighbour_jobs.multiply_per_item(
            runner, inputs("multiply-per-item"), chosen("neighbours", "multiply-per-item")),
        "questions": lambda: question_jobs.against_top_100(runner, inputs("questions")),
        "small-memory": lambda: question_jobs.small_memory(runner, inputs("small-memory")),
        "questions-tenfold": lambda: question_jobs.tenfold(runner, inputs("questions-tenfold")),
        "every-pair": lambda: question_jobs.every_pair(runner, inputs("every-pair")),
    }
    for name, job in jobs.items():
        if name in arguments.jobs:
            results.verdicts += job()
    results.verdicts.append(_memory_verdict(results))


def measure(arguments: argparse.Namespace, crop: Path) -> Results:
    method = Method(arguments.runs, arguments.once_above, arguments.patience, arguments.timeout)
    results = Results(describe_machine(), method.describe())
    with tempfile.TemporaryDirectory(prefix="crop-benchmark-") as scratch:
        _run_jobs(arguments, Runner(crop, method, Path(scratch), results))
    return results
