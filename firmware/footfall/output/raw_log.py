"""Raw samples as log records, for training."""

import struct
from array import array

from micropython import const

from footfall.output import log_format, records
from footfall.output.log import Log

# Raw logging stops with this much room left, which holds about 20 minutes of strides.
KEPT_FOR_STRIDES_BYTES = const(65536)

_FRAMES_A_RECORD = const(20)
_BYTES_A_SAMPLE = 13.2  # 12, and its share of the framing and of the strides


def seconds_that_fit(room_bytes: int, rate_hz: float) -> int:
    return max(0, int((room_bytes - KEPT_FOR_STRIDES_BYTES) / (_BYTES_A_SAMPLE * rate_hz)))


def add_samples(log: Log, first_index: int, frames: array, count: int) -> None:
    for start in range(0, count, _FRAMES_A_RECORD):
        counts = memoryview(frames)[6 * start : 6 * min(count, start + _FRAMES_A_RECORD)]
        payload = struct.pack("<I", first_index + start) + bytes(counts)
        log.add_framed(log_format.frame(records.SAMPLES_KIND, payload))
