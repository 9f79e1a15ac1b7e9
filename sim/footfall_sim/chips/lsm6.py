"""The LSM6DSO family (datasheet DS12140)."""

import math
from enum import IntEnum

import numpy as np

from footfall_sim.chips.chip import Chip, to_counts
from footfall_sim.chips.motion import Motion


class Register(IntEnum):
    FIFO_CTRL3 = 0x09
    FIFO_CTRL4 = 0x0A
    WHO_AM_I = 0x0F
    CTRL1_XL = 0x10
    CTRL2_G = 0x11
    CTRL3_C = 0x12
    CTRL4_C = 0x13
    CTRL9_XL = 0x18
    OUTX_L_G = 0x22
    FIFO_STATUS1 = 0x3A
    FIFO_STATUS2 = 0x3B
    FIFO_DATA_OUT_TAG = 0x78


GYRO_MDPS_PER_COUNT = {0x2: 4.375, 0x0: 8.75, 0x4: 17.5, 0x8: 35.0, 0xC: 70.0}
ACCEL_MG_PER_COUNT_AT_2_G = 0.061
WORD_BYTES = 7
FIFO_WORDS = 438  # 3 kB, if the tags are stored in it
GYRO_SOURCE, ACCEL_SOURCE = 1, 2


class Lsm6(Chip):
    """Both sensors run at the faster one's rate. No datasheet promises which word of a pair comes first."""

    address = 0x6A
    _fifo_port = Register.FIFO_DATA_OUT_TAG

    def __init__(
        self,
        motion: Motion,
        clock_error: float = 0.0,
        *,
        identity: int,
        accel_ranges_g: tuple[int, ...] = (2, 16, 4, 8),
        gyro_first: bool = True,
    ) -> None:
        self._identity = identity
        self._accel_ranges_g = accel_ranges_g
        self._gyro_first = gyro_first
        super().__init__(motion, clock_error)

    def _load_defaults(self) -> None:
        self.registers[Register.WHO_AM_I] = self._identity
        self.registers[Register.CTRL3_C] = 0x04
        self.registers[Register.CTRL9_XL] = 0xE0
        self._slot = 0
        self._overrun_latched = False
        self._word_on_its_way = b""

    def _store(self, register: int, value: int) -> None:
        if register == Register.CTRL3_C and value & 0x01:
            self._soft_reset()
        elif register != Register.WHO_AM_I:
            self.registers[register] = value
        if register == Register.FIFO_CTRL4 and value & 7:
            self._fifo_started()
        elif register == Register.FIFO_CTRL4:
            self.fifo.clear()
            self._word_on_its_way = b""
        elif register == Register.CTRL4_C and value & 0x04:  # turns the I2C port off
            self._deaf_until_s = math.inf

    def _nominal_rate_hz(self) -> float:
        code = max(self.registers[Register.CTRL1_XL], self.registers[Register.CTRL2_G]) >> 4
        return 6667 / 2 ** (10 - code) if code else 0.0

    def _measure(self, accel_g: np.ndarray, gyro_dps: np.ndarray) -> None:
        range_g = self._accel_ranges_g[self.registers[Register.CTRL1_XL] >> 2 & 3]
        accel = to_counts(1000 * accel_g / (ACCEL_MG_PER_COUNT_AT_2_G * range_g / 2), "<i2")
        gyro = to_counts(1000 * gyro_dps / GYRO_MDPS_PER_COUNT[self.registers[Register.CTRL2_G] & 0xF], "<i2")
        self.registers[Register.OUTX_L_G : Register.OUTX_L_G + 12] = gyro[-1].tobytes() + accel[-1].tobytes()
        slots = (self._slot + np.arange(len(accel))) % 4
        self._slot += len(accel)
        batch_rates = self.registers[Register.FIFO_CTRL3]
        sources = [(GYRO_SOURCE, gyro, batch_rates >> 4), (ACCEL_SOURCE, accel, batch_rates & 0xF)]
        words = [
            np.column_stack([source << 3 | slots << 1, values]).astype(np.uint8)
            for source, values, batched in (sources if self._gyro_first else reversed(sources))
            if batched
        ]
        if words and self.registers[Register.FIFO_CTRL4] & 7:
            self._queue_words(np.hstack(words).tobytes())

    def _queue_words(self, data: bytes) -> None:
        # The two words of a pair do not arrive at once, so now and then a look at the FIFO falls between them.
        data, self._word_on_its_way = self._word_on_its_way + data, b""
        if self._slot % 7 == 0:
            data, self._word_on_its_way = data[:-WORD_BYTES], data[-WORD_BYTES:]
        self._overrun_latched |= self._queue(data, FIFO_WORDS * WORD_BYTES, 2 * WORD_BYTES)

    def _refresh_status(self) -> None:
        words = len(self.fifo) // WORD_BYTES
        flags = 0x20 * (words == FIFO_WORDS) | 0x48 * self._overrun_latched
        self.registers[Register.FIFO_STATUS1] = words & 0xFF
        self.registers[Register.FIFO_STATUS2] = flags | words >> 8

    def _after_reading(self, registers: range) -> None:
        if Register.FIFO_STATUS2.value in registers:
            self._overrun_latched = False

    def _pop(self, count: int) -> None:
        super()._pop(math.ceil(count / WORD_BYTES) * WORD_BYTES)
