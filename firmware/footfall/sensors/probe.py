"""Find the IMU on a bus. Only its own driver is imported, which spares the heap."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

    from footfall.sensors.driver import Driver

_INVENSENSE_ADDRESSES = (0x68, 0x69)
_INVENSENSE_WHO_AM_I = const(0x75)
_ST_ADDRESSES = (0x6A, 0x6B)
_ST_WHO_AM_I = const(0x0F)

_ICM42688 = const(0x47)
_MPU_NAMES = {
    0x68: "MPU-6050",
    0x70: "MPU-6500",
    0x71: "MPU-9250",
    0x73: "MPU-9255",
    0x74: "MPU-6515",
    0x98: "ICM-20689",
    0x72: "MPU clone",
    0x75: "MPU clone",
    0x78: "MPU clone",
}
_LSM6_NAMES = {0x6C: "LSM6DSO", 0x6B: "ISM330DHCX"}


def read_identity(bus: "I2C", address: int) -> "int | None":
    """The identity register of the chip at an IMU's address, or None if nothing answers."""
    try:
        return bus.readfrom_mem(address, _ST_WHO_AM_I if address in _ST_ADDRESSES else _INVENSENSE_WHO_AM_I, 1)[0]
    except OSError:
        return None


def find_sensor(bus: "I2C") -> "Driver | None":
    """A driver, not yet started, for the first chip that footfall knows. Nothing is written to any chip."""
    for address in _INVENSENSE_ADDRESSES:
        identity = read_identity(bus, address)
        if identity in _MPU_NAMES:
            from footfall.sensors.mpu import Mpu

            return Mpu(bus, address, identity, _MPU_NAMES[identity])
        if identity == _ICM42688:
            from footfall.sensors.icm42688 import Icm42688

            return Icm42688(bus, address, _ICM42688, "ICM-42688-P")
    for address in _ST_ADDRESSES:
        identity = read_identity(bus, address)
        if identity in _LSM6_NAMES:
            from footfall.sensors.lsm6 import Lsm6

            return Lsm6(bus, address, identity, _LSM6_NAMES[identity])
    return None
