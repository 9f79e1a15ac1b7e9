"""Brings a recording to an even rate. Each output needs only the two samples either side of it, so neither the
size of the chunks nor what comes later in the file changes it.
"""

from collections.abc import Iterator

import numpy as np

from footfall_sim.recording import Recording

LONGEST_BRIDGED_GAP_S = 0.1

_SLACK_S = 1e-7
_RATE_SAMPLES = 40
_BLOCK_ROWS = 8192


def resample(recording: Recording, rate_hz: float = 200.0) -> Iterator[np.ndarray]:
    """Arrays of shape (n, 6) in SI units, with NaN rows where samples were lost."""
    for lost, samples in resample_runs(recording.chunks(), rate_hz):
        for start in range(0, lost, _BLOCK_ROWS):
            yield np.full((min(lost - start, _BLOCK_ROWS), 6), np.nan)
        yield samples


def resample_runs(chunks: Iterator[np.ndarray], rate_hz: float) -> Iterator[tuple[int, np.ndarray]]:
    """Runs of even samples, each with the number that were lost just before it."""
    held = np.empty((0, 7))
    next_index = 0
    averaging: bool | None = None
    for chunk in _ended(chunks):
        held = _distinct_times(held if chunk is None else np.concatenate([held, chunk]))
        if chunk is not None and len(held) <= _RATE_SAMPLES:
            continue
        if len(held) < 2:
            return
        if averaging is None:
            averaging = bool(np.median(np.diff(held[: _RATE_SAMPLES + 1, 0])) < 0.7 / rate_hz)
        known_s = held[-1, 0] if chunk is None else min(held[-3, 0], held[-1, 0] - 1 / rate_hz)
        runs = np.split(held, np.flatnonzero(np.diff(held[:, 0]) > LONGEST_BRIDGED_GAP_S + _SLACK_S) + 1)
        for run in runs:
            first = max(next_index, int(np.ceil((run[0, 0] - _SLACK_S) * rate_hz)))
            end = int((min(run[-1, 0], known_s) + _SLACK_S) * rate_hz) + 1
            if end > first and len(run) > 1:
                times_s = np.arange(first, end) / rate_hz
                yield first - next_index, _mean(run, times_s, 1 / rate_hz) if averaging else _cubic(run, times_s)
                next_index = end
        held = held[max(np.searchsorted(held[:, 0], known_s - 1 / rate_hz) - 3, 0) :]


def _ended(chunks: Iterator[np.ndarray]) -> Iterator[np.ndarray | None]:
    yield from chunks
    yield None


def _distinct_times(samples: np.ndarray) -> np.ndarray:
    return samples[np.diff(samples[:, 0], prepend=-np.inf) > _SLACK_S]


def _cubic(run: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    """Straight lines between 100 Hz samples would shave almost 1 % off a foot's 5 Hz motion."""
    from scipy.interpolate import CubicHermiteSpline

    t, values = run[:, 0], run[:, 1:]
    before, after = np.maximum(np.arange(len(t)) - 1, 0), np.minimum(np.arange(len(t)) + 1, len(t) - 1)
    slopes = (values[after] - values[before]) / (t[after] - t[before])[:, None]
    return np.asarray(CubicHermiteSpline(t, values, slopes)(times_s))


def _mean(run: np.ndarray, times_s: np.ndarray, period_s: float) -> np.ndarray:
    """From a faster rate, the mean over each period: it keeps all of an impact, where picking samples would not."""
    from scipy.interpolate import make_interp_spline

    area = make_interp_spline(run[:, 0], run[:, 1:], k=1).antiderivative()
    starts_s, ends_s = (np.clip(times_s + side * period_s / 2, run[0, 0], run[-1, 0]) for side in (-1, 1))
    return np.asarray((area(ends_s) - area(starts_s)) / (ends_s - starts_s)[:, None])
