"""The command within Python, where it can read Parquet. `crop` comes here when it meets some."""
import os
import signal
import sys

from . import _native
from ._parquet import open_parquet


def main() -> int:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command([os.fsencode(word) for word in sys.argv[1:]], open_parquet)


if __name__ == "__main__":
    sys.exit(main())
