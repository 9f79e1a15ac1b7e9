"""Ngo and See's tracker: count steps, give each the length that its frequency implies, and add them up by heading.

On a foot, a step is a movement from rest to rest and the heading is the foot's yaw. Nothing is integrated twice, so
it knows no height, and takes every step to go forward.
"""

from typing import NamedTuple

import numpy as np

from footfall_host.errors import FootfallError

_LONGEST_CYCLE_S = 2.0
_SHORTEST_STRIDE_M = 0.3
_REST_S = 0.4  # of a first stride's cycle, which no earlier footfall marks out
_JUDGED_AFTER_S = 0.5  # as on the board


class StrideModel(NamedTuple):
    base_m: float
    m_per_hz: float

    def lengths_m(self, cycles_s: np.ndarray) -> np.ndarray:
        return np.clip(self.base_m + self.m_per_hz / cycles_s, _SHORTEST_STRIDE_M, 4.0)


def fit_stride_model(walks: list[np.ndarray]) -> StrideModel:
    """Least squares on each walk's true footfalls, which are rows of t_s, x_m and y_m."""
    steps = np.concatenate([np.empty((0, 3)), *(np.diff(footfalls, axis=0) for footfalls in walks)])
    cycles_s, lengths_m = steps[:, 0], np.hypot(steps[:, 1], steps[:, 2])
    under_way = (cycles_s > 0) & (cycles_s < _LONGEST_CYCLE_S) & (lengths_m > _SHORTEST_STRIDE_M)
    if not under_way.any():
        raise FootfallError("the stride model needs the footfalls of a steady walk. Add some to a truth file.")
    terms = np.column_stack([np.ones(under_way.sum()), 1 / cycles_s[under_way]])
    return StrideModel(*np.linalg.lstsq(terms, lengths_m[under_way], rcond=None)[0].tolist())


def gate_movements(movements: np.ndarray, window_ends_s: np.ndarray, travelling: np.ndarray) -> np.ndarray:
    """Whether either of the last two windows went somewhere when each movement was judged."""
    padded = np.pad(travelling, (2, 0))
    closed = np.searchsorted(window_ends_s, movements["end_s"] + _JUDGED_AFTER_S, side="right")
    return np.asarray(padded[closed] | padded[closed + 1])


def dead_reckon(movements: np.ndarray, counted: np.ndarray, model: StrideModel) -> np.ndarray:
    """Each movement's step in plan, as a complex number of metres. Those not `counted` only turn the heading."""
    durations_s = movements["end_s"] - movements["start_s"]
    cycles_s = np.diff(movements["end_s"], prepend=-np.inf)
    cycles_s = np.where(cycles_s < _LONGEST_CYCLE_S, cycles_s, durations_s + _REST_S)
    headings_rad = np.radians(movements["turn_deg"].cumsum() - movements["turn_deg"] / 2)
    return np.asarray(counted * model.lengths_m(np.maximum(cycles_s, 0.1)) * np.exp(1j * headings_rad))
