"""Finds the levels at which a recording's accelerometer and gyro clip, from the data alone and only from its past."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from footfall.configuration import GRAVITY_MPS2, MPU_SCALE
from footfall_sim.recording import Recording

RAIL_COUNT = 32767
_UNITS = (MPU_SCALE.accel_mps2_per_count, MPU_SCALE.gyro_radps_per_count)
_USUAL_RANGES = (GRAVITY_MPS2 * np.array([2, 4, 8, 16]), np.radians([250, 500, 1000, 2000]))

_NEAR = 0.975  # a calibrated channel wanders this far below the level while it is clipped
_REFUTED = 1.06
_FLAT, _SHOULDER = 0.005, 0.035  # no smooth peak is this flat for three samples and then this steep
_REPEATS = 3
_MEMORY = 6  # samples


@dataclass
class _Sensor:
    usual_ranges: np.ndarray
    level: float = np.inf
    peak: float = 0.0
    peak_repeats: int = 0

    def changes(self, t_s: np.ndarray, readings: np.ndarray) -> list[tuple[float, float]]:
        """The times at which the level changes, and to what. The first _MEMORY rows have been seen before."""
        sizes = np.abs(readings)
        row_sizes = sizes[_MEMORY:].max(axis=1)
        peaks = np.maximum.accumulate(np.maximum(row_sizes, self.peak))
        changes = []
        for row in np.flatnonzero((row_sizes >= 0.95 * peaks) & (peaks > 0.95 * self.usual_ranges[0])) + _MEMORY:
            level = self._level_after(sizes[row - _MEMORY : row + 1, sizes[row].argmax()])
            if level != self.level:
                self.level = level
                changes.append((float(t_s[row]), level))
        return changes

    def _level_after(self, recent: np.ndarray) -> float:
        size = float(recent[-1])
        if size > 1.003 * self.peak:
            self.peak, self.peak_repeats = size, 1
        elif size > 0.997 * self.peak and recent[-2] < 0.95 * size:
            self.peak_repeats += 1
        if size > _REFUTED * self.level:
            return np.inf
        if self.level < np.inf:
            return self.level
        if np.ptp(recent[-3:]) < _FLAT * size and recent[-4] < (1 - _SHOULDER) * size:
            return size
        # Near a usual range, a shoulder rounded by the chip's filter will do, or the same lone peak again and again.
        usual = np.any((size > 0.975 * self.usual_ranges) & (size < 1.12 * self.usual_ranges))
        rounded = np.ptp(recent[-4:]) < _FLAT * size / 2 and recent[0] < (1 - _SHOULDER) * size
        return size if usual and (rounded or self.peak_repeats >= _REPEATS) else np.inf


class RangeFinder:
    def __init__(self) -> None:
        self.levels = [np.inf, np.inf]  # the accelerometer's in m/s^2 and the gyro's in rad/s, as last applied
        self.refuted_s = [0.0, 0.0]  # when a level last proved to be only a flat peak
        self._sensors = [_Sensor(ranges) for ranges in _USUAL_RANGES]
        self._tail = np.zeros((_MEMORY, 7))
        self._changes: deque[tuple[float, int, float]] = deque()

    def watch(self, chunk: np.ndarray) -> np.ndarray:
        """Look through the next chunk, and hand it back."""
        rows = np.concatenate([self._tail, chunk])
        fresh = np.any(rows[_MEMORY:, 1:] != rows[_MEMORY - 1 : -1, 1:], axis=1)  # a repeated row is no plateau
        rows = rows[np.r_[[True] * _MEMORY, fresh]]
        self._tail = rows[-_MEMORY:]
        found = [
            (t_s, index, level)
            for index, sensor in enumerate(self._sensors)
            for t_s, level in sensor.changes(rows[:, 0], rows[:, 1 + 3 * index : 4 + 3 * index])
        ]
        self._changes.extend(sorted(found))
        return chunk

    def advance(self, t_s: float) -> bool:
        """Apply what had been found by this time. True if the limits changed."""
        changed = False
        while self._changes and self._changes[0][0] <= t_s:
            found_s, index, self.levels[index] = self._changes.popleft()
            if self.levels[index] == np.inf:
                self.refuted_s[index] = found_s
            changed = True
        return changed

    def limits(self) -> tuple[list[int], list[int]]:
        """As `Tracker.set_limits` takes them, at the scale that replay uses."""
        high = [int(min(_NEAR * level / unit, RAIL_COUNT)) for level, unit in zip(self.levels, _UNITS, strict=True)]
        return [-high[0]] * 3 + [-high[1]] * 3, [high[0]] * 3 + [high[1]] * 3


def find_ranges(recording: Recording) -> RangeFinder:
    """The ranges of a whole recording, for a board that cannot learn them as it goes."""
    finder = RangeFinder()
    for chunk in recording.chunks():
        finder.watch(chunk)
    finder.advance(np.inf)
    return finder
