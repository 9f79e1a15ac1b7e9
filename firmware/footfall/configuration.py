"""What a tracker is told before it starts: the sensor's scale and calibration, and the user's options."""

from collections import namedtuple

GRAVITY_MPS2 = 9.80665

# `accel_lag_s` is how far the chip's filters leave the accelerometer behind the gyro.
SensorScale = namedtuple("SensorScale", ("rate_hz", "accel_mps2_per_count", "gyro_radps_per_count", "accel_lag_s"))

# The scale of an MPU-6050 at +-16 g and +-2000 deg/s, to which replay quantises.
MPU_SCALE = SensorScale(200.0, GRAVITY_MPS2 / 2048, 0.017453292519943295 / 16.4, 0.0)

# True acceleration = (reading - offset) * gain, per sensor axis.
Calibration = namedtuple("Calibration", ("accel_offset_mps2", "accel_gain"))
UNCALIBRATED = Calibration((0.0, 0.0, 0.0), (1.0, 1.0, 1.0))


class Options:
    """Choices that change what the tracker does. Aids that assume a building are off unless asked for.

    `detector` is one of `footfall.gait.stance.DETECTORS`.
    """

    def __init__(
        self, level_floors: bool = False, corridors: bool = False, count_steps: bool = False, detector: str = "full"
    ) -> None:
        self.detector = detector
        self.level_floors = level_floors
        self.corridors = corridors
        self.count_steps = count_steps
