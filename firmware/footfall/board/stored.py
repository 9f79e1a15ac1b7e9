"""Settings and calibration as the board keeps them: a line of kind, version and CRC-32, then JSON."""

import json
from binascii import crc32

from micropython import const

from footfall.configuration import Calibration

VERSION = const(1)
SETTINGS_PATH = "/footfall.settings"
CALIBRATION_PATH = "/footfall.calibration"
PARAMETERS_PATH = "/footfall.params"

# What a key missing from the file means. The wiring is a Pico's.
DEFAULT_SETTINGS: dict = {
    "board": "",
    "i2c": 0,
    "sda": 4,
    "scl": 5,
    "led": "LED",
    "led_ws2812": False,
    "button": None,
    "level_floors": False,
    "corridors": False,
    "count_steps": False,
    "ble": False,
    "raw": False,
    "clip_limits": None,  # [low, high], six counts each, for a sensor that clips before its rails
}


def encode_settings(settings: dict) -> bytes:
    return _encode("settings", settings)


def decode_settings(data: bytes) -> dict:
    settings = dict(DEFAULT_SETTINGS)
    settings.update(_decode("settings", data))
    return settings


def encode_calibration(calibration: Calibration) -> bytes:
    offset_mps2, gain = calibration
    return _encode("calibration", {"accel_offset_mps2": list(offset_mps2), "accel_gain": list(gain)})


def decode_calibration(data: bytes) -> Calibration:
    values = _decode("calibration", data)
    return Calibration(tuple(values["accel_offset_mps2"]), tuple(values["accel_gain"]))


def _head(kind: str, body: bytes) -> bytes:
    return ("footfall %s %d %08x\n" % (kind, VERSION, crc32(body))).encode()


def _encode(kind: str, values: dict) -> bytes:
    body = json.dumps(values).encode() + b"\n"
    return _head(kind, body) + body


def _decode(kind: str, data: bytes) -> dict:
    body = data[data.find(b"\n") + 1 :]
    if data != _head(kind, body) + body:
        raise ValueError("the %s file is corrupt or of another version" % kind)
    return json.loads(body)
