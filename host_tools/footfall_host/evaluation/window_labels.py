"""Which one-second windows show a walker going somewhere."""

import numpy as np

from footfall_host.evaluation.tracks import Track
from footfall_host.evaluation.truth import GOING_NOWHERE, GOING_SOMEWHERE, Truth

_WINDOW_S = 1.0
_LONGEST_CYCLE_S = 1.8
_SHORTEST_STRIDE_M = 0.5


def labelled_windows(track: Track, truth: Truth) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the windows that lie wholly within one label, and whether that label goes somewhere.

    A recording that may be trained on and has no such truth is model-labelled, from the tracker's long strides.
    """
    ends_s = track.window_ends_s
    somewhere, nowhere = np.zeros(len(ends_s), bool), np.full(len(ends_s), truth.in_place)

    def within(start_s: float, end_s: float) -> np.ndarray:
        return (ends_s - _WINDOW_S >= start_s) & (ends_s <= end_s)

    for start_s, end_s, label in truth.activities:
        somewhere |= within(start_s, end_s) & (label in GOING_SOMEWHERE)
        nowhere |= within(start_s, end_s) & (label in GOING_NOWHERE)
    if not truth.activities and not truth.in_place:
        footfalls = truth.footfalls
        if footfalls is None and truth.may_train:
            footfalls = np.column_stack([track.strides[name] for name in ("t_s", "x_m", "y_m")])
        for start_s, end_s in _bouts(footfalls) if footfalls is not None else ():
            somewhere |= within(start_s, end_s)
    known = np.flatnonzero(somewhere ^ nowhere)
    return known, somewhere[known]


def _bouts(footfalls: np.ndarray) -> np.ndarray:
    """The start and end of each unbroken run of strides."""
    steps = np.diff(footfalls, axis=0)
    striding = (steps[:, 0] < _LONGEST_CYCLE_S) & (np.hypot(steps[:, 1], steps[:, 2]) > _SHORTEST_STRIDE_M)
    return footfalls[np.flatnonzero(np.diff(np.pad(striding, 1))), 0].reshape(-1, 2)
