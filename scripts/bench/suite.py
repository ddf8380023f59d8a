"""Finds the inputs and peers, and runs the chosen jobs."""
import argparse
import contextlib
import functools
import os
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable

from bench import (chance_jobs, cluster_jobs, division_jobs, file_jobs, group_jobs, neighbour_jobs,
                   peers, python_jobs, question_jobs, release_jobs, stream_jobs, table_jobs, tables,
                   time_jobs, window_jobs)
from bench.cache import Cache
from bench.options import ALL_INPUTS, INPUTS_OF_JOB, OTHER_FILES
from bench.peers import Peer
from bench.results import Results, Verdict
from bench.runner import Method, Runner


def describe_machine() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{model[1] if model else os.uname().machine}, {len(os.sched_getaffinity(0))} cores."


def _find_inputs(arguments: argparse.Namespace, results: Results) -> dict[str, Path]:
    found = {}
    for name in arguments.inputs if arguments.folders else ():
        file = name if name in OTHER_FILES else f"{name}.dat"
        paths = [path for folder in arguments.folders for path in folder.rglob(file)]
        if paths:
            found[name] = paths[0]
        else:
            results.notes.append(f"{file} was not found, and is left out.")
    if arguments.folders and not found:
        raise ValueError("none of the inputs is in those folders")
    return found


def _jobs(arguments: argparse.Namespace, given: list[Peer], crop: Path,
          runner: Runner) -> dict[str, Callable[[], list[Verdict]]]:
    found = _find_inputs(arguments, runner.results)

    def inputs(job: str) -> list[Path]:
        return [path for name, path in found.items()
                if name in INPUTS_OF_JOB[job] or name not in ALL_INPUTS + OTHER_FILES]

    def named(job: str) -> list[Path]:
        return [found[name] for name in INPUTS_OF_JOB[job] if name in found]

    def of_kind(kind: str, *built_in: Peer) -> list[Peer]:
        return [peer for peer in (*given, *built_in)
                if peer.kind == kind and peer.name not in arguments.without]

    @functools.cache
    def installed(libraries: peers.Libraries) -> list[Peer]:
        chosen, note = libraries.peers(arguments.venv, arguments.without)
        runner.results.notes += [note] if chosen else []
        return chosen

    @functools.cache
    def package() -> Peer:
        return python_jobs.crop_from_python(crop, arguments.crop is not None, arguments.venv)

    @functools.cache
    def engines() -> cluster_jobs.Engines:
        package()
        return cluster_jobs.Engines(runner, crop, arguments.venv, arguments.without)

    orders = [found["orders"]] if "orders" in found else []
    return {
        "release": lambda: release_jobs.against_release(runner, found, of_kind("release")),
        "chance": lambda: chance_jobs.chance(runner, inputs("chance")),
        "groups": lambda: group_jobs.groups(runner, named("groups"), orders),
        "times": lambda: time_jobs.times(
            runner, named("times"), orders,
            [peer for peer in installed(peers.FRAMES) if peer.name == "DuckDB"]),
        "last": lambda: time_jobs.last(runner, inputs("last")),
        "cluster": lambda: engines().partitions(inputs("cluster")),
        "spark-sql": lambda: engines().against_sql(inputs("spark-sql")),
        "python-measures": lambda: python_jobs.measures(
            runner, inputs("python-measures"), package(), installed(python_jobs.MEASURES)),
        "miners": lambda: file_jobs.against_miners(runner, inputs("miners"), of_kind("miner")),
        "libraries": lambda: file_jobs.against_libraries(
            runner, inputs("libraries"),
            of_kind("library", runner.tools.graphblas("pairs"))),
        "pipe": lambda: stream_jobs.pipe(runner, inputs("pipe"), of_kind("sketch")),
        "classic": lambda: stream_jobs.classic(runner, inputs("classic"), of_kind("sketch")),
        "tables": lambda: table_jobs.tables(
            runner, named("tables"), orders, installed(peers.FRAMES)),
        "parse": lambda: file_jobs.parse(runner, inputs("parse")),
        "work": lambda: division_jobs.work(runner, found),
        "serial-work": lambda: division_jobs.serial_work(runner, found),
        "many-names": lambda: division_jobs.many_names(runner, found),
        "workers": lambda: file_jobs.workers(runner, inputs("workers")),
        "tenfold": lambda: file_jobs.tenfold(runner, inputs("tenfold")),
        "multiply": lambda: file_jobs.multiply(runner, inputs("multiply")),
        "long": lambda: stream_jobs.long_stream(runner, arguments.long_pairs),
        "per-item": lambda: neighbour_jobs.per_item(runner, inputs("per-item"),
                                                    installed(peers.NEIGHBOURS)),
        "multiply-per-item": lambda: neighbour_jobs.multiply_per_item(
            runner, inputs("multiply-per-item"), installed(peers.NEIGHBOURS)),
        "questions": lambda: question_jobs.against_top_100(runner, inputs("questions")),
        "small-memory": lambda: question_jobs.small_memory(runner, inputs("small-memory")),
        "questions-tenfold": lambda: question_jobs.tenfold(runner, inputs("questions-tenfold")),
        "every-pair": lambda: question_jobs.every_pair(runner, inputs("every-pair")),
        "window": lambda: window_jobs.window(runner, named("window"), of_kind("window")),
        "python-partners": lambda: python_jobs.partners(
            runner, inputs("python-partners"), package(), installed(peers.NEIGHBOURS)),
        "python-rules": lambda: python_jobs.rules(runner, named("python-rules"), package(),
                                                  installed(python_jobs.RULES)),
        "python-frame": lambda: python_jobs.frame(
            runner, named("python-frame"), orders, package(), installed(python_jobs.JOINS)),
    }


def measure(arguments: argparse.Namespace, crop: Path, save: Callable[[Results], None]) -> Results:
    """Calls `save` after each measurement."""
    method = Method(arguments.runs, arguments.once_above, arguments.patience, arguments.timeout,
                    arguments.prepare)
    results = Results(describe_machine(), method.describe())
    if arguments.resume and arguments.json.exists() and not arguments.prepare:
        machine, results = results.machine, Results.from_json(arguments.json.read_text())
        if results.machine != machine:
            raise ValueError(f"{arguments.json} is from another machine: {results.machine}")
        results.notes += method.describe()
        for name in arguments.again:
            results.take_back(name)
    given = peers.given_peers(arguments.peers, arguments.peer)
    # The peers' own temporary files land in the current folder.
    with tempfile.TemporaryDirectory(prefix="crop-benchmark-") as scratch, \
            contextlib.chdir(scratch):
        runner = Runner(crop, method, Path(scratch), Cache(arguments.cache), results,
                        lambda: save(results))
        jobs = _jobs(arguments, given, crop, runner)
        for name in arguments.jobs:
            if name in results.verdicts and name not in results.wrong:
                continue
            start = time.monotonic()
            runner.begin(name, results.take_back(name))
            results.verdicts[name] = jobs[name]()
            save(results)
            print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)
            if not arguments.prepare:
                print(tables.verdict_table(results.verdicts[name]), file=sys.stderr)
    return results
