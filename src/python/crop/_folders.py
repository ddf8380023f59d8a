"""The files of a folder of Parquet."""
import glob
import os
import re
from urllib.parse import unquote

from ._errors import Error


def _is_parquet(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


def _refuse_if_logged(root: str, given: str) -> None:
    """Only the log of such a table tells which of its files, and of their rows, still count."""
    if os.path.isdir(os.path.join(root, "_delta_log")):
        kind, reader = "a Delta Lake", f"polars.scan_delta({root!r})"
    elif glob.glob(os.path.join(glob.escape(root), "metadata", "*.metadata.json*")):
        kind, reader = "an Iceberg", "polars.scan_iceberg"
    elif os.path.isdir(os.path.join(root, ".hoodie")):
        kind, reader = "a Hudi", "Spark or hudi-rs"
    else:
        return
    raise Error(f"{given}: has files of {kind} table, which keep its deleted rows too; read the "
                f"table with {reader}, and pass that frame to crop.pairs or save it as Parquet")


def _in_counting_order(path: str) -> list[list[str | int]]:
    """So that part-2 comes before part-10."""
    return [[int(piece) if at % 2 else piece for at, piece in enumerate(re.split("([0-9]+)", step))]
            for step in path.split(os.sep)]


def files_in(folder: str) -> list[str]:
    """In order, and without the likes of _SUCCESS and .crc that writers leave."""
    def refuse(error: OSError) -> None:
        raise error

    above = os.path.realpath(folder)
    while "=" in os.path.basename(above) or os.path.basename(above) == "data":
        _refuse_if_logged(above := os.path.dirname(above), folder)
    files = []
    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            raise Error(f"{parent}: leads to a folder whose rows have been listed already")
        seen.add(real)
        _refuse_if_logged(parent, folder)
        folders[:] = [name for name in folders if name[0] not in "._" or "=" in name]
        files += [os.path.join(parent, name) for name in names if name[0] not in "._"]
    others = sorted(file for file in files if not _is_parquet(file))
    if others and len(others) < len(files):
        raise Error(f"{others[0]}: is not Parquet, as other files in {folder} are; name the files")
    return [] if others else sorted(sorted(files), key=_in_counting_order)


def partition_of(file: str, folder: str) -> dict[str, int | str | None]:
    """Hive's way keeps a column in the names of folders, such as `year=2024`."""
    values: dict[str, int | str | None] = {}
    for step in os.path.dirname(os.path.relpath(file, folder)).split(os.sep):
        name, has_value, text = map(unquote, step.partition("="))
        if has_value:
            is_number = text.isascii() and text.isdigit() and len(text) < 19
            values[name] = (None if text == "__HIVE_DEFAULT_PARTITION__" else
                            int(text) if is_number and str(int(text)) == text else text)
    return values
