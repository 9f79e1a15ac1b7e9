"""Rebuilds the peaks that a sensor's range cut off, and says how far to trust each."""

from collections import namedtuple

from micropython import const

from footfall.configuration import SensorScale
from footfall.samples import LARGEST_COUNT, RING_MASK, Samples

# An unknown impulse on one channel. `sigma` is in m/s for the accelerometer, and rad for the gyro.
Disturbance = namedtuple("Disturbance", ("sample", "channel", "sigma"))

_EDGE_SAMPLES = const(3)  # needed on each side of a run, for its slopes
_LONGEST_RUN = const(48)  # a run must be rebuilt before the strapdown reaches it

_GYRO_SHARPENING = 1.3  # a chip's filter rounds the shoulders of a clipped peak, so their slopes read low

# A peak's doubt is all that was added to it, plus a floor for each of its samples.
_ACCEL_FLOOR_MPS2 = 6.0
_GYRO_FLOOR_RADPS = 0.2


class PeakRebuilder:
    def __init__(self, samples: Samples, scale: SensorScale) -> None:
        self._samples = samples
        self._scale = scale
        self._scanned = 0
        self._open = 0  # a bit for each channel that is in a run
        self._starts = [0] * 6

    def rebuild(self, disturbances: "list[Disturbance]") -> None:
        """Rebuild every run that has ended, and add its doubt to the list, which stays in order of time."""
        samples = self._samples
        start, end = self._scanned, max(samples.head - _EDGE_SAMPLES, 0)
        self._scanned = end
        if samples.clipped_before <= start and not self._open:
            return
        for sample in range(start, end):
            clipped = samples.clipped[sample & RING_MASK]
            if not (clipped or self._open):
                continue
            for channel in range(6):
                bit = 1 << channel
                if self._open & bit and (not clipped & bit or sample - self._starts[channel] >= _LONGEST_RUN):
                    disturbances.append(self._close(channel, self._starts[channel], sample))
                    self._open ^= bit
                if clipped & bit and not self._open & bit:
                    self._starts[channel] = sample
                    self._open |= bit
        disturbances.sort()

    def _close(self, channel: int, start: int, end: int) -> Disturbance:
        """Add a parabola whose slope at both ends is the harmonic mean of the slopes into and out of the run."""
        ring = self._samples.ring
        before, first, after, later, earlier = (
            ring[6 * (max(sample, 0) & RING_MASK) + channel] for sample in (start - 1, start, end, end + 2, start - 3)
        )
        sign = 1 if first > 0 else -1
        slope_in, slope_out = max(sign * (before - earlier), 0), max(sign * (after - later), 0)
        span = end - start + 1
        curvature = (
            slope_in / (slope_in + slope_out + 1) * slope_out / span * (1.0 if channel < 3 else _GYRO_SHARPENING)
        )
        added = 0
        for step in range(1, span):
            at = 6 * ((start + step - 1) & RING_MASK) + channel
            extra = round(curvature * step * (span - step))
            ring[at] = sign * min(abs(ring[at]) + extra, LARGEST_COUNT)
            added += extra
        scale = self._scale
        if channel < 3:
            doubt = added * scale.accel_mps2_per_count + (span - 1) * _ACCEL_FLOOR_MPS2
        else:
            doubt = added * scale.gyro_radps_per_count + (span - 1) * _GYRO_FLOOR_RADPS
        return Disturbance((start + end) // 2, channel, doubt / scale.rate_hz)
