"""Tracks one recording into one folder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from footfall.configuration import Options
from footfall.parameters import Parameters
from footfall_host.closed_loop import close_loop
from footfall_host.outputs import replacing, write_summary, write_tables
from footfall_host.walk_warnings import WalkReview
from footfall_sim.probes import SIGNALS, SignalProbe
from footfall_sim.recording import Recording
from footfall_sim.replay import Replay


def track_recording(
    recording: Recording,
    folder: Path,
    parameters: Parameters | None = None,
    options: Options | None = None,
    closed_loop: bool = False,
    replay_class: type[Replay] = Replay,
) -> dict[str, Any]:
    """Replay a recording, write its outputs and signals.npy, and return its summary.

    A `replay_class` may feed the tracker another way, or swap a part of it.
    """
    review = WalkReview()
    with replacing(folder) as scratch:
        with _signal_file(scratch / "signals.npy") as write:
            replay = replay_class(recording, parameters, options, SignalProbe(write))
            write_tables(scratch, map(review.watch, close_loop(replay) if closed_loop else replay))
        review.clip_levels, review.clipping_refuted_s = replay.ranges.levels, replay.ranges.refuted_s
        extra = {"assumptions": list(recording.assumptions)}
        return write_summary(scratch, review, replay.tracker.time_ms / 1000, recording.warnings, extra)


@contextmanager
def _signal_file(path: Path) -> Iterator[Callable[[np.ndarray], None]]:
    """An .npy file written as it goes. numpy pads the header so that the length can be filled in afterwards."""

    def write_header(rows: int) -> None:
        np.lib.format.write_array_header_1_0(file, {"descr": SIGNALS.descr, "fortran_order": False, "shape": (rows,)})

    def write_rows(rows: np.ndarray) -> None:
        file.write(rows.tobytes())

    with path.open("wb") as file:
        write_header(0)
        header_bytes = file.tell()
        yield write_rows
        rows = (file.tell() - header_bytes) // SIGNALS.itemsize
        file.seek(0)
        write_header(rows)
