"""Keeps what is slow to make from one run to the next: true answers, converted inputs and tools."""
import hashlib
import os
from pathlib import Path
from typing import Callable, Sequence

LARGEST_HASHED = 1 << 20  # a larger file is known by its name, size and date


def _fingerprint(source: object) -> bytes:
    if not isinstance(source, Path):
        return repr(source).encode()
    status = source.stat()
    if status.st_size <= LARGEST_HASHED:
        return hashlib.sha256(source.read_bytes()).digest()
    return repr((source.name, status.st_size, status.st_mtime_ns)).encode()


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()

    def file(self, name: str, sources: Sequence[object], make: Callable[[Path], object]) -> Path:
        """Calls `make` unless the file was made from the same sources: files, code and settings."""
        key = hashlib.sha256(b"\0".join(map(_fingerprint, sources))).hexdigest()[:16]
        path = self._folder / key / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            unfinished = path.with_name(f"unfinished-{os.getpid()}-{name}")
            try:
                make(unfinished)
                unfinished.rename(path)
            finally:
                unfinished.unlink(missing_ok=True)
        return path
