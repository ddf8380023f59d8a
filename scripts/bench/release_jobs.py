"""The cases in which a later release once fell behind release 1.0."""
from pathlib import Path
from typing import Mapping, Sequence

from bench import file_jobs, stream_jobs
from bench.answers import Check
from bench.peers import Peer
from bench.ratios import Ratios
from bench.results import Measurement, Verdict
from bench.runner import DEFAULT_MEMORY_MIB, Case, Runner


def against_release(runner: Runner, inputs: Mapping[str, Path],
                    releases: Sequence[Peer]) -> list[Verdict]:
    def both(name: str, arguments: Sequence[object], check: Check, feeder: Sequence[str] = (),
             memory_mib: int = DEFAULT_MEMORY_MIB) -> list[Measurement]:
        return [runner.crop(Case("release", name), arguments, check, peer.name if peer else "crop",
                            feeder, memory_mib, release=peer) for peer in (None, releases[0])]

    time, memory = Ratios(), Ratios()
    for name, path in inputs.items() if releases else ():
        if name in ("drift", "flat"):
            now, then = both(f"{name} 100", [path, "-k", 100],
                             file_jobs.is_exactly(runner, path, 100))
            time.add(now.case, now.seconds, then.seconds)
        if name == "kdocs":
            now, then = both(f"{name} from a pipe", ["-k", stream_jobs.TOP],
                             stream_jobs.bounds_hold(runner, path), ["cat", str(path)],
                             stream_jobs.PIPE_MEMORY_MIB)
            time.add(now.case, now.seconds, then.seconds)
        if name == "flat":
            matrix, _, check = file_jobs.product_of(runner, path)
            now, then = both(f"multiply {name}", ["multiply", matrix, "-k", 100], check)
            memory.add(now.case, now.peak_mib, then.peak_mib)
    return [time.most("release: crop's time / that of release 1.0", 1),
            memory.most("release: the memory of multiply / that of release 1.0", 1)]
