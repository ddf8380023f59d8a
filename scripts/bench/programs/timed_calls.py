"""Times the calls of a peer that is a Python library, for stopwatches.repeated_calls."""
import signal
import sys
import time
from typing import Any, Callable

Call = Callable[[], Any]


def time_calls(call: Call, runs: int, limit: float,
               figures: Callable[[], dict[str, float]] = dict) -> Any:
    """Returns the last result. Each time goes to standard error, and so do the `figures` after
    each call. SIGALRM ends a call at `limit`."""
    for _ in range(runs):
        result = None  # so that freeing the last one is not timed
        signal.setitimer(signal.ITIMER_REAL, limit)
        start = time.perf_counter()
        result = call()
        seconds = time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(f"call {seconds:.6f} s", file=sys.stderr)
        for name, figure in figures().items():
            print(f"figure {name}: {figure}", file=sys.stderr)
    return result
