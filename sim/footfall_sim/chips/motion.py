"""What a chip feels: a recording, played at whatever rate the chip samples."""

from collections.abc import Iterator

import numpy as np

from footfall_sim.recording import Recording

STANDARD_GRAVITY_MPS2 = 9.80665


class Motion:
    """Before the recording begins the chip feels its first sample, and after it ends, its last.

    Where the recording has a gap the chip feels the sample before, since a real chip cannot leave one.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self.first = next(chunk for chunk in recording.chunks() if len(chunk))[0, 1:]
        self.duration_s: float | None = None  # known once the end has been played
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
            self._window, self._window_start = self.first[np.newaxis], -1
        while self._window_start + len(self._window) < start + count and self._extend(start):
            pass
        rows = np.minimum(np.arange(count) + start - self._window_start, len(self._window) - 1)
        return self._window[rows]

    def _extend(self, keep_from: int) -> bool:
        chunk = next(self._chunks, None)
        if chunk is None:
            self.duration_s = (self._window_start + len(self._window) - 1) / self._sampling[0]
            return False
        spent = min(max(keep_from - self._window_start - 1, 0), len(self._window) - 1)
        window = np.concatenate([self._window[spent:], chunk])
        latest_sound = np.maximum.accumulate(np.where(np.isnan(window).any(axis=1), 0, np.arange(len(window))))
        self._window = window[latest_sound]
        self._window_start += spent
        return True


def _resample(recording: Recording, rate_hz: float, accel_lag_s: float) -> Iterator[np.ndarray]:
    samples = recording.to_array()
    times = np.arange(int(samples[-1, 0] * rate_hz + 1e-6) + 1) / rate_hz
    lags = (accel_lag_s,) * 3 + (0.0,) * 3
    yield np.column_stack([np.interp(times - lag, samples[:, 0], samples[:, 1 + i]) for i, lag in enumerate(lags)])
