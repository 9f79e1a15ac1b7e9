"""Automatic stance labels from the minima of the gyro's magnitude, after Sangenis, Jao and Shkel."""

import numpy as np

_SMOOTHING_S = 0.06  # the paper's 50 samples at 800 Hz
_REACH_S = 0.45  # takes in a stance from anywhere in a swing, and never the next stance from a stance
# The paper sets a ratio for each gait. A margin on top lets one serve them all.
_RATIO = 1.5
_MARGIN_RADPS = 0.25


def stance_labels(gyro_radps: np.ndarray, rate_hz: float) -> np.ndarray:
    """Whether each sample lies in the valley round a stride's lowest rate. The gyro's bias must be gone."""
    from scipy.ndimage import label, minimum_filter1d, uniform_filter1d

    if not len(gyro_radps):
        return np.zeros(0, bool)
    rate_radps = uniform_filter1d(np.linalg.norm(gyro_radps, axis=1), max(round(_SMOOTHING_S * rate_hz), 1))
    lowest_radps = minimum_filter1d(rate_radps, 2 * round(_REACH_S * rate_hz) + 1)
    valleys, _ = label(rate_radps < _RATIO * lowest_radps + _MARGIN_RADPS)
    return np.isin(valleys, valleys[rate_radps == lowest_radps]) & (valleys > 0)
