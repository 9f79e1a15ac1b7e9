"""MPU-6050, MPU-6500, MPU-9250, and the clones that are sold under those names."""

import struct
from time import sleep_ms

import micropython
from micropython import const

from footfall.configuration import MPU_SCALE, SensorScale
from footfall.sensors.driver import CHIP_RESET, NO_FAULT, OVERFLOW, Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG2 = const(0x1D)
_FIFO_EN = const(0x23)
_INT_ENABLE = const(0x38)  # INT_STATUS is two registers on
_ACCEL_XOUT_H = const(0x3B)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_FIFO_COUNTH = const(0x72)
_FIFO_R_W = const(0x74)

_DEVICE_RESET = const(0x80)
_CLOCK_FROM_PLL = const(0x01)
_DIVIDE_TO_200_HZ = const(4)
_LOW_PASS_92_HZ = const(2)
_WIDEST_RANGE = const(0x18)
_SECOND_WIDEST_RANGE = const(0x10)
_QUEUE_ACCEL_AND_GYRO = const(0x78)
_FIFO_OFLOW = const(0x10)
_FIFO_RESET = const(0x04)
_FIFO_ON = const(0x40)

_MPU6050 = const(0x68)
_FRAME_BYTES = const(12)


@micropython.viper
def _unpack(burst: ptr8, records: int, frames: ptr16, count: int) -> int:
    """Append the records as frames, and return the new count."""
    out = count * 6
    at = 0
    end = records * _FRAME_BYTES
    while at < end:
        frames[out] = (burst[at] << 8) | burst[at + 1]
        out += 1
        at += 2
    return count + records


class Mpu(Driver):
    def __init__(self, bus: "I2C", address: int, identity: int, name: str) -> None:
        self._fifo_bytes = 1024 if identity == _MPU6050 else 512
        super().__init__(bus, address, identity, name, self._fifo_bytes // _FRAME_BYTES, _FRAME_BYTES)
        accel_lag_s = 0.0002 if identity == _MPU6050 else -0.001
        self.scale = SensorScale(200.0, MPU_SCALE.accel_mps2_per_count, MPU_SCALE.gyro_radps_per_count, accel_lag_s)
        self._status = bytearray(3)
        self._accel_range = 0  # not yet known

    def start(self) -> None:
        self._set(_PWR_MGMT_1, _DEVICE_RESET)
        sleep_ms(100)
        self._set(_PWR_MGMT_1, _CLOCK_FROM_PLL)
        self._set(_CONFIG, _LOW_PASS_92_HZ)
        self._set(_SMPLRT_DIV, _DIVIDE_TO_200_HZ)
        self._set(_GYRO_CONFIG, _WIDEST_RANGE)
        self._set(_ACCEL_CONFIG, self._accel_range or _WIDEST_RANGE)
        if self.identity != _MPU6050:
            self._set(_ACCEL_CONFIG2, _LOW_PASS_92_HZ)
        self._set(_INT_ENABLE, _FIFO_OFLOW)
        self._set(_FIFO_EN, _QUEUE_ACCEL_AND_GYRO)
        sleep_ms(100)  # for the PLL and the gyro's offset
        if not self._accel_range:
            # Revision C silicon has twice the range for each code.
            early_silicon = self.identity == _MPU6050 and self._reads_half_gravity()
            self._accel_range = _SECOND_WIDEST_RANGE if early_silicon else _WIDEST_RANGE
            self._set(_ACCEL_CONFIG, self._accel_range)
        self.flush()

    def flush(self) -> None:
        self._set(_USER_CTRL, _FIFO_RESET)  # works only while the FIFO is off, hence two writes
        self.bus.readfrom_mem_into(self.address, _INT_ENABLE, self._status)  # clears a stale overflow flag
        self._set(_USER_CTRL, _FIFO_ON)
        self.in_burst = False

    def read(self) -> int:
        self.bus.readfrom_mem_into(self.address, _FIFO_COUNTH, self._pair)
        queued_bytes = (self._pair[0] << 8) | self._pair[1]
        # An overflow overwrites single bytes, and nothing marks where a frame begins.
        if queued_bytes >= self._fifo_bytes:
            return self._discard(OVERFLOW)
        count = queued_bytes // _FRAME_BYTES
        done = 0
        while done < count:
            records = self._read_burst(_FIFO_R_W, count - done)
            done = _unpack(self._burst, records, self.frames, done)
        # Asking afterwards also catches a chip that overflowed, reset or left during the burst.
        self.bus.readfrom_mem_into(self.address, _INT_ENABLE, self._status)
        if self._status[0] != _FIFO_OFLOW:
            return self._discard(CHIP_RESET)
        if self._status[2] & _FIFO_OFLOW:
            return self._discard(OVERFLOW)
        self.in_burst = False
        self.fault = NO_FAULT
        return count

    def _read_acceleration(self) -> "tuple[int, ...]":
        return struct.unpack(">3h", self.bus.readfrom_mem(self.address, _ACCEL_XOUT_H, 6))
