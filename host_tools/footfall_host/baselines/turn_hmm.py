"""Park, Kang, Lee and Rhee's hidden Markov model of turns: eight regions of heading, over blocks of strides.

A block shows the region in which it ends, and whether it yawed. It is a turn if the posterior probability of staying
in one region through it is under a half. Tables are by the difference of regions, as no direction is special.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from footfall_host.baselines.turns import HALF_REGION_DEG, turns_over

REGIONS = 8
Blocking = Callable[[np.ndarray], np.ndarray]  # from movements to the edges of their blocks

_BAND_PER_STRIDE = (0.05, 0.25)
_PEAK_PROMINENCE_DEG = 5.0
_PADDING_STRIDES = 12
_DIFFERENCES = (np.arange(REGIONS) - np.arange(REGIONS)[:, None]) % REGIONS


def blocks_of_three(movements: np.ndarray) -> np.ndarray:
    """The plain method, which takes every turn to last three strides."""
    return np.append(np.arange(0, len(movements), 3), len(movements))


def blocks_between_peaks(movements: np.ndarray) -> np.ndarray:
    """A band-passed heading peaks where a turn begins and where it ends, so a block is as long as its turn."""
    from scipy.signal import butter, find_peaks, sosfiltfilt

    headings_deg = np.pad(_headings_deg(movements), _PADDING_STRIDES, "edge")
    band = butter(1, _BAND_PER_STRIDE, "bandpass", fs=1, output="sos")
    filtered = sosfiltfilt(band, headings_deg)[_PADDING_STRIDES:-_PADDING_STRIDES]
    peaks = [find_peaks(side * filtered, prominence=_PEAK_PROMINENCE_DEG)[0] for side in (1, -1)]
    return np.unique(np.concatenate([[0, len(movements)], *peaks]))


@dataclass(frozen=True)
class TurnHmm:
    blocking: Blocking
    transition: np.ndarray  # P(next region | region)
    seen_region: np.ndarray  # P(measured region | region)
    seen_yaw: np.ndarray  # P(the block yawed or not | the region changed or not), by [changed, yawed]

    def turns(self, movements: np.ndarray) -> np.ndarray:
        edges = self.blocking(movements)
        staying = self.staying(*_observe(movements, edges))
        return turns_over(
            movements, [block for block, stay in zip(pairwise(edges), staying, strict=True) if stay < 0.5]
        )

    def staying(self, regions: np.ndarray, yawed: np.ndarray) -> np.ndarray:
        """For each block, the posterior probability that it ends in the region where it began."""
        changed = (_DIFFERENCES > 0).astype(int)
        steps = [
            self.transition * self.seen_yaw[changed, yaw] * self.seen_region[:, region]
            for region, yaw in zip(regions, yawed, strict=True)
        ]
        forwards = [np.eye(REGIONS)[0]]
        for step in steps:
            forwards.append(_normalised(forwards[-1] @ step))
        backward, staying = np.ones(REGIONS), np.empty(len(steps))
        for block in reversed(range(len(steps))):
            pairs = forwards[block][:, None] * steps[block] * backward
            staying[block] = pairs.trace() / pairs.sum()
            backward = _normalised(steps[block] @ backward)
        return staying


def fit_turn_hmm(walks: Iterable[tuple[np.ndarray, Sequence[tuple[float, float]]]], blocking: Blocking) -> TurnHmm:
    """Count the tables from each walk's movements and the start and end times of its true turns."""
    moves, errors, yaws = np.ones(REGIONS), np.ones(REGIONS), np.ones((2, 2))  # nothing is impossible
    for movements, true_turns in walks:
        edges = blocking(movements)
        regions, yawed = _observe(movements, edges)
        turning = _blocks_holding(movements, edges, true_turns)
        state = 0
        for block, (region, yaw) in enumerate(zip(regions, yawed, strict=True)):
            # A slow curve or drift also leaves its region, once it has passed the next.
            left = block in turning or 1 < (region - state) % REGIONS < REGIONS - 1
            before, state = state, region if left else state
            moves[(state - before) % REGIONS] += 1
            errors[(region - state) % REGIONS] += 1
            yaws[int(state != before), yaw] += 1
    return TurnHmm(blocking, _normalised(moves)[_DIFFERENCES], _normalised(errors)[_DIFFERENCES], _normalised(yaws))


def _blocks_holding(movements: np.ndarray, edges: np.ndarray, turns: Sequence[tuple[float, float]]) -> set[int]:
    """For each turn, the block with most of its yaw."""
    blocks = set()
    for start_s, end_s in turns:
        within = (movements["start_s"] < end_s) & (movements["end_s"] > start_s)
        if within.any():
            blocks.add(int(abs(np.add.reduceat(movements["turn_deg"] * within, edges[:-1])).argmax()))
    return blocks


def _observe(movements: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    headings_deg = _headings_deg(movements)[edges]
    regions = np.rint(headings_deg[1:] * REGIONS / 360).astype(int) % REGIONS
    return regions, (abs(np.diff(headings_deg)) > HALF_REGION_DEG).astype(int)


def _headings_deg(movements: np.ndarray) -> np.ndarray:
    return np.insert(movements["turn_deg"].cumsum(), 0, 0)


def _normalised(table: np.ndarray) -> np.ndarray:
    return np.asarray(table / table.sum(axis=-1, keepdims=True))
