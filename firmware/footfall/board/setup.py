"""What the board reads from flash at power-up. A corrupt file never stops it: defaults stand in, and it says so."""

import os
import sys
from binascii import crc32

from footfall import parameters
from footfall.board import notices, stored
from footfall.configuration import UNCALIBRATED, Options, SensorScale
from footfall.tracker import Tracker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ESP32_WIRING = {"sda": 21, "scl": 22, "led": 2}
_ESP32_S3_WIRING = {"sda": 8, "scl": 9, "led": 48, "led_ws2812": True}


class Setup:
    def __init__(self) -> None:
        self.bad_files: list[int] = []  # a notice code for each
        self.settings = self._load(stored.SETTINGS_PATH, stored.decode_settings, notices.BAD_SETTINGS) or _guess()
        self.calibration = (
            self._load(stored.CALIBRATION_PATH, stored.decode_calibration, notices.BAD_CALIBRATION) or UNCALIBRATED
        )
        self.parameters_crc = 0  # of the user's parameter file, or 0 for the defaults
        self._parameters = self._load(stored.PARAMETERS_PATH, self._decode_parameters, notices.BAD_PARAMETERS)

    def new_tracker(self, scale: SensorScale) -> Tracker:
        settings = self.settings
        options = Options(settings["level_floors"], settings["corridors"], settings["count_steps"])
        tracker = None
        if self._parameters:
            try:
                tracker = Tracker(self._parameters, scale, options, self.calibration)
            except Exception as error:  # a sound checksum over tables that this tracker cannot use
                self._refuse(stored.PARAMETERS_PATH, notices.BAD_PARAMETERS, error)
                self._parameters = None
                self.parameters_crc = 0
        tracker = tracker or Tracker(parameters.load(), scale, options, self.calibration)
        if settings["clip_limits"]:
            tracker.set_limits(*settings["clip_limits"])
        return tracker

    def _decode_parameters(self, data: bytes) -> dict:
        tables = parameters.decode(data)
        # The file ends in its own checksum, which would give every sound file the same one.
        self.parameters_crc = crc32(memoryview(data)[:-4])
        return tables

    def _load(self, path: str, decode: "Callable[[bytes], Any]", notice: int) -> "Any":
        try:
            os.stat(path)
        except OSError:
            return None
        try:
            with open(path, "rb") as file:
                return decode(file.read())
        except Exception as error:
            self._refuse(path, notice, error)
            return None

    def _refuse(self, path: str, notice: int, error: Exception) -> None:
        print("footfall: using defaults in place of", path, "-", error)
        self.bad_files.append(notice)


def _guess() -> dict:
    """The usual wiring for this kind of chip, so that a walk is still tracked when the settings are lost."""
    settings = dict(stored.DEFAULT_SETTINGS)
    if sys.platform == "esp32":
        settings.update(_ESP32_S3_WIRING if "S3" in os.uname().machine else _ESP32_WIRING)
    return settings
