"""Register-level simulations of the IMUs, written from their datasheets. They share nothing with the drivers."""

from collections.abc import Callable
from functools import partial

from footfall_sim.chips.chip import Chip
from footfall_sim.chips.icm42688 import Icm42688
from footfall_sim.chips.lsm6 import Lsm6
from footfall_sim.chips.motion import Motion
from footfall_sim.chips.mpu import Mpu
from footfall_sim.recording import Recording

__all__ = ["CHIPS", "Chip", "Motion", "make_chip"]

CHIPS: dict[str, Callable[[Motion, float], Chip]] = {
    "mpu6050": partial(Mpu, identity=0x68),
    "mpu6050-rev-c": partial(Mpu, identity=0x68, accel_range_factor=2),
    "mpu6500": partial(Mpu, identity=0x70),
    "mpu9250": partial(Mpu, identity=0x71),
    "icm20689": partial(Mpu, identity=0x98),
    "mpu-clone": partial(Mpu, identity=0x72),
    "lsm6dso": partial(Lsm6, identity=0x6C, gyro_first=False),
    "lsm6dsox": partial(Lsm6, identity=0x6C),
    "lsm6dso32": partial(Lsm6, identity=0x6C, accel_ranges_g=(4, 32, 8, 16)),
    "ism330dhcx": partial(Lsm6, identity=0x6B),
    "icm42688": Icm42688,
}


def make_chip(name: str, recording: Recording | None = None, clock_error: float = 0.0) -> Chip:
    """A chip that feels `recording`, or lies flat without one. A `clock_error` of 0.03 runs it 3 % fast."""
    return CHIPS[name](Motion(recording) if recording else Motion.still(), clock_error)
