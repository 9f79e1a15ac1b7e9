"""LSM6DSO, LSM6DSOX, LSM6DSO32 and ISM330DHCX."""

import struct
from array import array
from time import sleep_ms

import micropython
from micropython import const

from footfall.configuration import GRAVITY_MPS2, SensorScale
from footfall.sensors.driver import BUS_ERROR, CHIP_RESET, NO_FAULT, OVERFLOW, RADIANS_PER_DEGREE, Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_FIFO_CTRL3 = const(0x09)
_FIFO_CTRL4 = const(0x0A)
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL9_XL = const(0x18)
_OUTX_L_A = const(0x28)
_FIFO_STATUS1 = const(0x3A)
_FIFO_DATA_OUT_TAG = const(0x78)

_SW_RESET = const(0x01)
_BLOCK_UPDATE_AND_INCREMENT = const(0x44)
_I3C_OFF = const(0xE2)
_208_HZ_16_G = const(0x54)
_208_HZ_16_G_ON_DSO32 = const(0x5C)
_208_HZ_2000_DPS = const(0x5C)
_QUEUE_BOTH_AT_208_HZ = const(0x55)
_BYPASS = const(0)
_CONTINUOUS = const(6)
_OVERRUN = const(0x48)  # now, or since the last look

_LSM6DSO = const(0x6C)
_WORD_BYTES = const(7)
_MOST_WORDS = const(512)
_TAG_GYRO = const(1)
_TAG_ACCEL = const(2)

# A batch may end between a sample's two words, so the first waits in `half`: six values, its tag and its time slot.
_HALF_TAG = const(6)
_HALF_SLOT = const(7)


@micropython.viper
def _pair_words(burst: ptr8, words: int, half: ptr32, frames: ptr16, count: int) -> int:
    """Append a frame for each pair of words from one time slot. Returns the new count, or -1 for a foreign word."""
    at = 0
    end = words * _WORD_BYTES
    while at < end:
        tag = burst[at] >> 3
        slot = (burst[at] >> 1) & 3
        if tag != _TAG_GYRO and tag != _TAG_ACCEL:
            return -1
        first = 3 if tag == _TAG_GYRO else 0
        half[first] = burst[at + 1] | (burst[at + 2] << 8)
        half[first + 1] = burst[at + 3] | (burst[at + 4] << 8)
        half[first + 2] = burst[at + 5] | (burst[at + 6] << 8)
        if half[_HALF_TAG] + tag == _TAG_GYRO + _TAG_ACCEL and half[_HALF_SLOT] == slot:
            for axis in range(6):
                frames[count * 6 + axis] = half[axis]
            count += 1
            half[_HALF_TAG] = 0
        else:
            half[_HALF_TAG] = tag
            half[_HALF_SLOT] = slot
        at += _WORD_BYTES
    return count


class Lsm6(Driver):
    # The gyro's step is 70 mdps, not its range over 32768.
    scale = SensorScale(6667 / 32, 0.000488 * GRAVITY_MPS2, 0.070 * RADIANS_PER_DEGREE, 0.0)

    def __init__(self, bus: "I2C", address: int, identity: int, name: str) -> None:
        super().__init__(bus, address, identity, name, _MOST_WORDS // 2, _WORD_BYTES)
        self._half = array("i", range(8))
        self._accel_setting = 0  # not yet known

    def start(self) -> None:
        self._set(_CTRL3_C, _SW_RESET)
        sleep_ms(20)
        self._set(_CTRL9_XL, _I3C_OFF)
        self._set(_CTRL3_C, _BLOCK_UPDATE_AND_INCREMENT)
        self._set(_CTRL1_XL, self._accel_setting or _208_HZ_16_G)
        self._set(_CTRL2_G, _208_HZ_2000_DPS)
        self._set(_FIFO_CTRL3, _QUEUE_BOTH_AT_208_HZ)
        sleep_ms(100)  # for the gyro
        if not self._accel_setting:
            is_dso32 = self.identity == _LSM6DSO and self._reads_half_gravity()
            self._accel_setting = _208_HZ_16_G_ON_DSO32 if is_dso32 else _208_HZ_16_G
            if is_dso32:
                self.name = "LSM6DSO32"
                self._set(_CTRL1_XL, self._accel_setting)
                sleep_ms(20)
        self.flush()

    def flush(self) -> None:
        self._set(_FIFO_CTRL4, _BYPASS)
        self.bus.readfrom_mem_into(self.address, _FIFO_STATUS1, self._pair)  # clears a stale overrun flag
        self._set(_FIFO_CTRL4, _CONTINUOUS)
        self._half[_HALF_TAG] = 0
        self.in_burst = False

    def read(self) -> int:
        self.bus.readfrom_mem_into(self.address, _FIFO_STATUS1, self._pair)
        words = self._pair[0] | ((self._pair[1] & 3) << 8)
        if words > _MOST_WORDS:
            return self._discard(BUS_ERROR)
        self.fault = NO_FAULT
        if self._pair[1] & _OVERRUN:  # the oldest words are gone, but the rest are whole
            self.fault = OVERFLOW
            self._half[_HALF_TAG] = 0
        count = 0
        while words:
            records = self._read_burst(_FIFO_DATA_OUT_TAG, words)
            count = _pair_words(self._burst, records, self._half, self.frames, count)
            if count < 0:
                return self._discard(BUS_ERROR)
            words -= records
        # Asking afterwards also catches a chip that reset or left during the burst.
        if self._get(_CTRL2_G) != _208_HZ_2000_DPS:
            return self._discard(CHIP_RESET)
        self.in_burst = False
        return count

    def _read_acceleration(self) -> "tuple[int, ...]":
        return struct.unpack("<3h", self.bus.readfrom_mem(self.address, _OUTX_L_A, 6))
