"""ICM-42688-P."""

from time import sleep_ms

import micropython
from micropython import const

from footfall.configuration import MPU_SCALE
from footfall.sensors.driver import BUS_ERROR, CHIP_RESET, NO_FAULT, OVERFLOW, Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_DEVICE_CONFIG = const(0x11)
_FIFO_CONFIG = const(0x16)
_INT_STATUS = const(0x2D)  # FIFO_COUNTH and FIFO_COUNTL follow
_FIFO_DATA = const(0x30)
_SIGNAL_PATH_RESET = const(0x4B)
_INTF_CONFIG1 = const(0x4D)
_PWR_MGMT0 = const(0x4E)
_GYRO_CONFIG0 = const(0x4F)
_ACCEL_CONFIG0 = const(0x50)
_FIFO_CONFIG1 = const(0x5F)

_SOFT_RESET = const(0x01)
_ADAPTIVE_RANGE_BITS = const(0xC0)
_ADAPTIVE_RANGE_OFF = const(0x40)
_WIDEST_RANGE_200_HZ = const(0x07)
_QUEUE_BOTH_WITH_PARTIAL_READS = const(0x47)
_BOTH_LOW_NOISE = const(0x0F)
_STREAM = const(0x40)
_FIFO_FLUSH = const(0x02)
_FIFO_FULL = const(0x02)

_PACKET_BYTES = const(16)
_MOST_PACKETS = const(130)  # 2048 bytes and the read cache
_HEADER_KIND_BITS = const(0xF0)
_HEADER_ACCEL_AND_GYRO = const(0x60)
_INVALID = const(0x8000)


@micropython.viper
def _unpack(burst: ptr8, packets: int, frames: ptr16, count: int) -> int:
    """Append a frame for each packet. Returns the new count, or -1 for a packet that holds no sample."""
    at = 0
    end = packets * _PACKET_BYTES
    out = count * 6
    while at < end:
        if (burst[at] & _HEADER_KIND_BITS) != _HEADER_ACCEL_AND_GYRO:
            return -1
        byte = at + 1
        while byte < at + 13:
            value = (burst[byte] << 8) | burst[byte + 1]
            if value == _INVALID:
                return -1
            frames[out] = value
            out += 1
            byte += 2
        at += _PACKET_BYTES
    return count + packets


class Icm42688(Driver):
    scale = MPU_SCALE

    def __init__(self, bus: "I2C", address: int, identity: int, name: str) -> None:
        super().__init__(bus, address, identity, name, _MOST_PACKETS, _PACKET_BYTES)
        self._status = bytearray(3)

    def start(self) -> None:
        self._set(_DEVICE_CONFIG, _SOFT_RESET)
        sleep_ms(10)
        # Erratum: left alone, the gyro switches range near 100 deg/s and freezes each time, several times a stride.
        self._set(_INTF_CONFIG1, (self._get(_INTF_CONFIG1) & ~_ADAPTIVE_RANGE_BITS) | _ADAPTIVE_RANGE_OFF)
        self._set(_GYRO_CONFIG0, _WIDEST_RANGE_200_HZ)
        self._set(_ACCEL_CONFIG0, _WIDEST_RANGE_200_HZ)
        self._set(_FIFO_CONFIG1, _QUEUE_BOTH_WITH_PARTIAL_READS)
        self._set(_FIFO_CONFIG, _STREAM)
        self._set(_PWR_MGMT0, _BOTH_LOW_NOISE)  # last: most registers may be changed only with the sensors off
        sleep_ms(60)
        self.flush()

    def flush(self) -> None:
        self._set(_SIGNAL_PATH_RESET, _FIFO_FLUSH)
        # Clears a stale full flag, and uses up the first count, which always reads zero.
        self.bus.readfrom_mem_into(self.address, _INT_STATUS, self._status)
        self.in_burst = False

    def read(self) -> int:
        self.bus.readfrom_mem_into(self.address, _INT_STATUS, self._status)
        packets = ((self._status[1] << 8) | self._status[2]) // _PACKET_BYTES
        if packets > _MOST_PACKETS:
            return self._discard(BUS_ERROR)
        # After an overflow the oldest packets are gone, but the rest are whole.
        self.fault = OVERFLOW if self._status[0] & _FIFO_FULL else NO_FAULT
        count = 0
        while count < packets:
            records = self._read_burst(_FIFO_DATA, packets - count)
            count = _unpack(self._burst, records, self.frames, count)
            if count < 0:
                return self._discard(BUS_ERROR)
        # Asking afterwards also catches a chip that reset or left during the burst.
        if self._get(_PWR_MGMT0) != _BOTH_LOW_NOISE:
            return self._discard(CHIP_RESET)
        if self.fault:
            self._get(_INT_STATUS)  # the flag rose again if a sample came before the burst had made room
        self.in_burst = False
        return count
