"""One reader for every command: other loggers' tables, and our own raw logs."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from footfall_host.errors import FootfallError
from footfall_host.reading.options import ReadOptions, add_reading_arguments, reading_options
from footfall_sim.recording import COLUMNS, Recording

__all__ = ["ReadOptions", "add_reading_arguments", "open_recording", "reading_options", "recording_name"]

EXTENSIONS = {".gz", ".bz2", ".xz", ".zip", ".csv", ".tsv", ".txt", ".dat", ".log"}


def recording_name(path: str | os.PathLike[str]) -> str:
    """The file's name without its extensions. Other dots stay, as in walk-2026.12.01."""
    name = Path(os.path.abspath(path))
    while name.suffix.lower() in EXTENSIONS:
        name = name.with_suffix("")
    return name.name


def open_recording(path: str | os.PathLike[str], options: ReadOptions = ReadOptions()) -> Recording:  # noqa: B008
    import gzip
    import itertools

    def chunks() -> Iterator[np.ndarray]:
        with (gzip.open if str(path).endswith(".gz") else open)(path, "rt") as text:
            if text.readline().strip() != ",".join(COLUMNS):
                raise FootfallError(f"{path}: the columns must be {','.join(COLUMNS)}.")
            origin = None
            while lines := list(itertools.islice(text, 8192)):
                rows = np.loadtxt(lines, delimiter=",", ndmin=2)
                if origin is None:
                    origin = rows[0, 0]
                    if np.linalg.norm(rows[0, 1:4]) < 1:
                        rows[0, 1:] = rows[1, 1:]
                rows[:, 0] -= origin
                yield rows

    return Recording(chunks)
