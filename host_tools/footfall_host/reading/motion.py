"""What the readings themselves show: gravity, swing rates, and whether gyro and accelerometer agree.

Arrays are rows of time, acceleration and angular rate. Nothing here needs the acceleration's unit.
"""

from dataclasses import dataclass

import numpy as np

SWINGS_COMPARED = 12
STEPS_A_SWING = 40


@dataclass(frozen=True)
class Rest:
    gravity: float  # the acceleration's size at the quietest moments
    wobble: float  # how much it varies there, as a share of that


def smoothed(values: np.ndarray, count: int) -> np.ndarray:
    """A centred moving mean along the first axis."""
    half, width = count // 2, count // 2 * 2 + 1
    sums = np.cumsum(np.concatenate([values[[0] * (half + 1)], values, values[[-1] * half]]), axis=0)
    return (sums[width:] - sums[:-width]) / width


def size(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def _count(seconds: float, period_s: float) -> int:
    return int(np.clip(seconds / period_s, 2, 2000))


def find_rest(samples: np.ndarray, period_s: float) -> Rest:
    accel, count = samples[:, 1:4], _count(0.1, period_s)
    turning = smoothed(size(samples[:, 4:7]), count)
    shaking = smoothed(size(accel - smoothed(accel, count)), count)
    unrest = turning / (turning.mean() or 1) + shaking / (shaking.mean() or 1)
    quiet = unrest <= np.quantile(unrest, 0.1)
    sizes = size(accel[quiet])
    gravity = float(np.median(sizes))
    spread = np.median(np.abs(sizes - gravity)) + np.median(shaking[quiet])
    return Rest(gravity, float(spread / gravity) if gravity else np.inf)


def moving(samples: np.ndarray, period_s: float, gravity: float, least_g: float = 0.15) -> np.ndarray:
    """Where the accelerometer alone shows the sensor being carried about."""
    accel, count = samples[:, 1:4], _count(0.5, period_s)
    return smoothed(size(accel - smoothed(accel, count)), count) > least_g * gravity


def interleaved_sensors(samples: np.ndarray) -> int:
    """How many sensors take turns at the rows. Each row is then far more like one further back than like the last."""
    accel = samples[:1000, 1:4]
    if len(accel) < 50:
        return 1
    changes = [np.median(size(accel[lag:] - accel[:-lag])) for lag in range(1, 9)]
    large = changes[0] > 0.02 * np.median(size(accel))
    return next((lag + 1 for lag, change in enumerate(changes) if large and change < changes[0] / 4), 1)


class Swings:
    """Movements from one rest to the next. With the right axes and scale, each integrates to no change of velocity."""

    def __init__(self, samples: np.ndarray, period_s: float, gravity: float) -> None:
        accel, gyro = samples[:, 1:4] / gravity, samples[:, 4:7]
        steady = smoothed(accel, _count(0.05, period_s))
        spans = _find_swings(samples, period_s, size(steady))
        self.count = len(spans)
        self._turns = np.empty((STEPS_A_SWING, self.count, 3))
        self._pushes = np.empty((STEPS_A_SWING, self.count, 3))
        self._gravity = np.empty((self.count, 3))
        for index, (start, end) in enumerate(spans):
            times = samples[start : end + 1, 0]
            self._turns[:, index] = _increments(times, gyro[start : end + 1])
            self._pushes[:, index] = _increments(times, accel[start : end + 1])
            self._gravity[index] = steady[start] / size(steady[start]) * (times[-1] - times[0])

    def misfit(self, gyro_maps: np.ndarray) -> np.ndarray:
        """For each 3 x 3 map of the gyro's readings to rad/s, the acceleration that a typical swing leaves, in g."""
        rotations = _rotations(np.einsum("hij,nsj->nhsi", gyro_maps, self._turns))
        velocity = np.zeros((len(gyro_maps), self.count, 3))
        for rotation, push in zip(rotations[::-1], self._pushes[::-1] / 2, strict=True):
            velocity = np.einsum("hsij,hsj->hsi", rotation, velocity + push) + push
        return np.median(size(velocity - self._gravity) / size(self._gravity), axis=1)


def _find_swings(samples: np.ndarray, period_s: float, accel_g: np.ndarray) -> list[tuple[int, int]]:
    turning = smoothed(size(samples[:, 4:7]), _count(0.05, period_s))
    brisk = np.quantile(turning, 0.99)
    still = (turning < 0.1 * brisk) & (np.abs(accel_g - 1) < 0.15)
    edges = np.flatnonzero(np.diff(still.astype(int)))
    edges = edges[0 if still[0] else 1 :]
    reach, spans = _count(0.1, period_s), []
    unrest = np.where(still, turning, np.inf)
    for last_still, last_moving in zip(edges[::2], edges[1::2], strict=False):
        if not 0.3 < (last_moving - last_still) * period_s < 2:
            continue
        start = max(last_still - reach, 0)
        start += int(unrest[start : last_still + 1].argmin())
        end = last_moving + 1 + int(unrest[last_moving + 1 : last_moving + 1 + reach].argmin())
        whole = np.diff(samples[start : end + 1, 0]).max() < max(3.5 * period_s, 0.02)
        if whole and turning[start:end].max() > 0.4 * brisk and np.ptp(accel_g[start:end]) > 0.5:
            spans.append((start, end))
    return spans[:SWINGS_COMPARED]


def _increments(times: np.ndarray, rates: np.ndarray) -> np.ndarray:
    areas = (rates[1:] + rates[:-1]) / 2 * np.diff(times)[:, None]
    totals = np.cumsum(np.insert(areas, 0, 0.0, axis=0), axis=0)
    grid = np.linspace(times[0], times[-1], STEPS_A_SWING + 1)
    return np.diff([np.interp(grid, times, total) for total in totals.T]).T


def _rotations(turns: np.ndarray) -> np.ndarray:
    """Rotation vectors to matrices, by Rodrigues' formula."""
    angle = size(turns)[..., None, None]
    skew = np.cross(np.eye(3), turns[..., None, :])
    return np.eye(3) + np.sinc(angle / np.pi) * skew + np.sinc(angle / (2 * np.pi)) ** 2 / 2 * (skew @ skew)
