"""What a chip feels: a recording, played at whatever rate the chip samples."""

from collections.abc import Iterator

import numpy as np

from footfall_sim.recording import Recording
from footfall_sim.resampling import resample

STANDARD_GRAVITY_MPS2 = 9.80665


class Motion:
    """Before the recording begins the chip lies at rest, and after it ends the chip feels its last sample.

    Where the recording has a gap the chip feels the sample before, since a real chip cannot leave one.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        first_mps2 = next(chunk for chunk in recording.chunks() if len(chunk))[0, 1:4]
        up = first_mps2 / np.linalg.norm(first_mps2) if first_mps2.any() else np.array([0.0, 0.0, 1.0])
        self.at_rest = np.r_[STANDARD_GRAVITY_MPS2 * up, 0, 0, 0]
        self.duration_s: float | None = None  # known once the end has been played
        self.had_gap = False
        self._sampling = (0.0, 0.0)
        self._chunks: Iterator[np.ndarray] = iter(())
        self._window = np.empty((0, 6))
        self._window_start = 0

    @classmethod
    def still(cls, accel_mps2: tuple[float, float, float] = (0.0, 0.0, STANDARD_GRAVITY_MPS2)) -> "Motion":
        return cls(Recording.from_array(np.array([[t_s, *accel_mps2, 0, 0, 0] for t_s in (0.0, 0.01)])))

    def samples(self, start_s: float, count: int, rate_hz: float, accel_lag_s: float) -> np.ndarray:
        """`count` rows of acceleration and angular rate, in SI units, from the sample nearest `start_s`."""
        start = round(start_s * rate_hz)
        if (rate_hz, accel_lag_s) != self._sampling or start < self._window_start:
            self._sampling = (rate_hz, accel_lag_s)
            self._chunks = _resample(self._recording, rate_hz, accel_lag_s)
            self._window, self._window_start = self.at_rest[np.newaxis], -1
        while self._window_start + len(self._window) < start + count and self._extend(start):
            pass
        rows = np.minimum(np.arange(count) + start - self._window_start, len(self._window) - 1)
        return self._window[rows]

    def _extend(self, keep_from: int) -> bool:
        chunk = next(self._chunks, None)
        if chunk is None:
            self.duration_s = max(self._window_start + len(self._window) - 1, 0) / self._sampling[0]
            return False
        self.had_gap |= bool(np.isnan(chunk).any())
        spent = min(max(keep_from - self._window_start - 1, 0), len(self._window) - 1)
        window = np.concatenate([self._window[spent:], chunk])
        latest_sound = np.maximum.accumulate(np.where(np.isnan(window).any(axis=1), 0, np.arange(len(window))))
        self._window = window[latest_sound]
        self._window_start += spent
        return True


def _resample(recording: Recording, rate_hz: float, accel_lag_s: float) -> Iterator[np.ndarray]:
    for samples in resample(recording, rate_hz):
        if accel_lag_s and len(samples) > 1:
            # To first order. Interpolating between two samples would also smooth them.
            slopes = np.gradient(samples[:, :3], 1 / rate_hz, axis=0)
            samples = np.hstack([samples[:, :3] - accel_lag_s * slopes, samples[:, 3:]])
        yield samples
