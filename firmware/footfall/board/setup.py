"""What the board reads from flash at power-up. A corrupt file never stops it: defaults stand in, and it says so."""

import os
import struct
import sys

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

    def new_tracker(self, scale: SensorScale) -> Tracker:
        """The parameters are read afresh each time, so that those the tracker does not keep leave the heap."""
        settings = self.settings
        options = Options(settings["level_floors"], settings["corridors"], settings["count_steps"])
        tracker = None
        tables = self._load(stored.PARAMETERS_PATH, self._decode_parameters, notices.BAD_PARAMETERS)
        if tables:
            try:
                tracker = Tracker(tables, scale, options, self.calibration)
            except Exception as error:  # a sound file that this tracker, or this heap, cannot use
                self._refuse(stored.PARAMETERS_PATH, notices.BAD_PARAMETERS, error)
            del tables
        if tracker is None:
            self.parameters_crc = 0
            tracker = Tracker(parameters.load(), scale, options, self.calibration)
        if settings["clip_limits"]:
            tracker.set_limits(*settings["clip_limits"])
        return tracker

    def _decode_parameters(self, data: bytes) -> dict:
        tables = parameters.decode(data)
        self.parameters_crc = struct.unpack("<I", data[-4:])[0]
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
        if notice not in self.bad_files:
            self.bad_files.append(notice)


def _guess() -> dict:
    """The usual wiring for this kind of chip, so that a walk is still tracked when the settings are lost."""
    settings = dict(stored.DEFAULT_SETTINGS)
    if sys.platform == "esp32":
        settings.update(_ESP32_S3_WIRING if "S3" in os.uname().machine else _ESP32_WIRING)
    return settings
