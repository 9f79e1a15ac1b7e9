"""The gait HMM's observations: extrema of the smoothed pitch rate, toe-up positive.

An extremum counts once the rate has retreated from it by a margin, which drops the redundant ones within a swing or
a stance. A rate that stays near zero is observed once, without waiting for the push-off that ends it.
"""

from array import array

import micropython
from micropython import const

from footfall.configuration import SensorScale
from footfall.samples import BLOCK_SAMPLES, RING_MASK, Samples
from footfall.vectors import Vector, dot

_SMOOTHING = const(8)  # samples in the moving average
SMOOTHING_DELAY = const(4)
_FLAT_SAMPLES = const(24)
_MARGIN_RADPS = 0.9  # and a quarter of the extremum
_FLAT_RADPS = 0.6

# Rates are in gyro counts.
_AXIS = const(0)  # Q12, three values
_BIAS = const(3)
_MARGIN = const(4)
_FLAT = const(5)
_SUM = const(6)
_SEEKING = const(7)  # 1 for a maximum, -1 for a minimum, 0 while flat
_BEST = const(8)
_BEST_AT = const(9)
_BEST_CROSSED_AT = const(10)
_CROSSED_AT = const(11)  # where the rate last changed sign
_FLAT_FOR = const(12)
_LOWEST = const(13)
_HIGHEST = const(14)
_HISTORY = const(15)


@micropython.viper
def _extract(found: ptr32, rates: ptr32, state: ptr32, ring: ptr32, start: int, count: int) -> int:
    """Writes sample, rate and zero crossing of each observation to `found`, and returns how many there are."""
    mask = int(RING_MASK)
    total = 0
    for sample in range(start, start + count):
        at = 6 * (sample & mask) + 3
        raw = ring[at] * state[_AXIS] + ring[at + 1] * state[_AXIS + 1] + ring[at + 2] * state[_AXIS + 2]
        raw = ((raw + 2048) >> 12) - state[_BIAS]
        oldest = _HISTORY + (sample & (_SMOOTHING - 1))
        state[_SUM] += raw - state[oldest]
        state[oldest] = raw
        rate = state[_SUM] >> 3
        now = sample - SMOOTHING_DELAY
        if (rate ^ rates[(now - 1) & mask]) < 0:
            state[_CROSSED_AT] = now
        rates[now & mask] = rate
        if rate < state[_LOWEST]:
            state[_LOWEST] = rate
        elif rate > state[_HIGHEST]:
            state[_HIGHEST] = rate

        size = rate if rate > 0 else 0 - rate
        state[_FLAT_FOR] = state[_FLAT_FOR] + 1 if size < state[_FLAT] else 0
        seeking = state[_SEEKING]
        best = state[_BEST]
        restart = 0
        if seeking == 0:
            state[_FLAT_FOR] = 0
            if size > state[_MARGIN]:
                state[_SEEKING] = 1 if rate > 0 else -1
                restart = 1
        elif seeking * (rate - best) > 0:
            restart = 1
        elif seeking * (best - rate) > state[_MARGIN] + ((best if best > 0 else 0 - best) >> 2):
            found[3 * total] = state[_BEST_AT]
            found[3 * total + 1] = best
            found[3 * total + 2] = state[_BEST_CROSSED_AT]
            total += 1
            state[_SEEKING] = 0 - seeking
            restart = 1
        if restart:
            state[_BEST] = rate
            state[_BEST_AT] = now
            state[_BEST_CROSSED_AT] = state[_CROSSED_AT]
        if state[_FLAT_FOR] >= _FLAT_SAMPLES:
            found[3 * total] = now
            found[3 * total + 1] = rates[(now - _FLAT_SAMPLES // 2) & mask]
            found[3 * total + 2] = state[_BEST_CROSSED_AT]
            total += 1
            state[_SEEKING] = 0
    return total


class Observations:
    def __init__(self, samples: Samples, scale: SensorScale) -> None:
        self.rates = array("i", bytes(4 * (RING_MASK + 1)))  # smoothed, in counts
        self.found = array("i", bytes(4 * 3 * (BLOCK_SAMPLES + 1)))
        self.radps_per_count = scale.gyro_radps_per_count
        self._samples = samples
        self._state = array("i", bytes(4 * (_HISTORY + _SMOOTHING)))
        self._state[_MARGIN] = round(_MARGIN_RADPS / self.radps_per_count)
        self._state[_FLAT] = round(_FLAT_RADPS / self.radps_per_count)

    def set_axis(self, pitch_axis: Vector, bias_radps: Vector) -> None:
        for axis in range(3):
            self._state[_AXIS + axis] = round(4096 * pitch_axis[axis])
        self._state[_BIAS] = round(dot(pitch_axis, bias_radps) / self.radps_per_count)

    def extract(self, start: int, count: int) -> int:
        return _extract(self.found, self.rates, self._state, self._samples.ring, start, count)

    def take_range_radps(self) -> "tuple[float, float]":
        """The lowest and highest pitch rates since the last call."""
        state = self._state
        lowest, highest = state[_LOWEST], state[_HIGHEST]
        state[_LOWEST] = state[_HIGHEST] = 0
        return lowest * self.radps_per_count, highest * self.radps_per_count
