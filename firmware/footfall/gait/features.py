"""Mean, deviation and energy over one-second windows at half overlap, in forms that no mounting changes."""

from array import array
from collections import namedtuple
from math import log, sqrt

import micropython
from micropython import const

from footfall.configuration import SensorScale
from footfall.samples import BLOCK_SAMPLES, RING_MASK, Samples
from footfall.vectors import Vector, added, dot

FEATURE_NAMES = (
    "accel_mean",
    "accel_deviation",
    "accel_energy",
    "gyro_mean",
    "gyro_deviation",
    "stillest",
    "swing_rate",
    "push_off_rate",
)
FEATURE_COUNT = const(8)
HOP_BLOCKS = const(5)

# One block's mean readings. `gyro_variance` is summed over the axes, and saturates at about 3 rad/s a sample.
Block = namedtuple("Block", ("accel_mps2", "gyro_radps", "gyro_variance"))

# A block's sums. Squares are of counts / 16, which keeps twenty full-scale samples in 30 bits.
_SUM = const(0)  # six channels
_ACCEL_SQUARES = const(6)
_GYRO_SQUARES = const(7)
_FINE_SUM = const(8)  # three gyro axes, as whole counts away from the block's first sample
_FINE_SQUARES = const(11)
_SUM_COUNT = const(12)
_FINE_LIMIT = const(3000)


@micropython.viper
def _sum_block(sums: ptr32, ring: ptr32, start: int, count: int) -> int:
    mask = int(RING_MASK)
    for index in range(_SUM_COUNT):
        sums[index] = 0
    first = 6 * (start & mask)
    for sample in range(start, start + count):
        at = 6 * (sample & mask)
        for axis in range(3):
            accel = ring[at + axis]
            gyro = ring[at + 3 + axis]
            away = gyro - ring[first + 3 + axis]
            if away > _FINE_LIMIT:
                away = _FINE_LIMIT
            elif away < -_FINE_LIMIT:
                away = -_FINE_LIMIT
            sums[_SUM + axis] += accel
            sums[_SUM + 3 + axis] += gyro
            sums[_FINE_SUM + axis] += away
            sums[_FINE_SQUARES] += away * away
            accel = (accel + 8) >> 4
            gyro = (gyro + 8) >> 4
            sums[_ACCEL_SQUARES] += accel * accel
            sums[_GYRO_SQUARES] += gyro * gyro
    return 0


class Features:
    def __init__(self, samples: Samples, scale: SensorScale) -> None:
        self._samples = samples
        self._accel_unit = scale.accel_mps2_per_count
        self._gyro_unit = scale.gyro_radps_per_count
        self._sums = array("i", bytes(4 * _SUM_COUNT))
        self._hop = [0] * 8  # the first eight sums over this half second; squares are of counts / 64 here
        self._earlier_hop: list[int] | None = None
        self._earlier_extremes = (1e9, 0.0, 0.0)

    def add_block(self, start: int) -> Block:
        sums, hop = self._sums, self._hop
        _sum_block(sums, self._samples.ring, start, BLOCK_SAMPLES)
        for channel in range(6):
            hop[channel] += sums[channel]
        hop[_ACCEL_SQUARES] += sums[_ACCEL_SQUARES] >> 4
        hop[_GYRO_SQUARES] += sums[_GYRO_SQUARES] >> 4
        spread = sums[_FINE_SQUARES]
        for axis in range(_FINE_SUM, _FINE_SUM + 3):
            spread -= sums[axis] // BLOCK_SAMPLES * sums[axis] if abs(sums[axis]) > 20000 else sums[axis] ** 2 // 20
        accel, gyro = self._accel_unit / BLOCK_SAMPLES, self._gyro_unit / BLOCK_SAMPLES
        return Block(
            [sums[0] * accel, sums[1] * accel, sums[2] * accel],
            [sums[3] * gyro, sums[4] * gyro, sums[5] * gyro],
            max(spread, 0) * gyro * self._gyro_unit,
        )

    def close_window(self, bias_radps: Vector, stillest_radps: float, pitch_radps: "tuple[float, float]") -> Vector:
        """The last second's features, as `FEATURE_NAMES`. The arguments describe its second half."""
        hop, self._hop = self._hop, [0] * 8
        sums = [a + b for a, b in zip(hop, self._earlier_hop or hop)]
        earlier = self._earlier_extremes
        self._earlier_hop, self._earlier_extremes = hop, (stillest_radps, pitch_radps[0], pitch_radps[1])
        count = 2 * HOP_BLOCKS * BLOCK_SAMPLES
        accel_unit, gyro_unit = self._accel_unit / count, self._gyro_unit / count
        accel = [sums[0] * accel_unit, sums[1] * accel_unit, sums[2] * accel_unit]
        gyro = [sums[3] * gyro_unit, sums[4] * gyro_unit, sums[5] * gyro_unit]
        accel_energy = sums[_ACCEL_SQUARES] * accel_unit * self._accel_unit * 4096
        gyro_energy = sums[_GYRO_SQUARES] * gyro_unit * self._gyro_unit * 4096
        accel_square = dot(accel, accel)
        turning = added(gyro, bias_radps, -1.0)
        # Logarithms put a tap and a sprint on one scale. Their offsets hide sensor noise and rounding.
        return [
            log(1 + accel_square) / 2,
            log(2 + abs(accel_energy - accel_square)) / 2,
            log(1 + accel_energy) / 2,
            sqrt(dot(turning, turning)),
            log(0.1 + abs(gyro_energy - dot(gyro, gyro))) / 2,
            log(0.2 + min(stillest_radps, earlier[0])),
            max(pitch_radps[1], earlier[2]),
            -min(pitch_radps[0], earlier[1]),
        ]
