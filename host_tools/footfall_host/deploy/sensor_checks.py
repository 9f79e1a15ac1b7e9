"""Asking a board about its I2C bus and its sensor."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from footfall.configuration import SensorScale
from footfall_host.deploy.connection import BoardError, Connection
from footfall_host.errors import FootfallError

# A hand's tremor is ten times this, and the noisiest chip at rest a fifth of it.
_STILL_GYRO_SD_RADPS = np.radians(0.5)
_STILL_ACCEL_SD_MPS2 = 0.2


@dataclass(frozen=True)
class Measurement:
    """Uncalibrated, in SI units. `mean` and `deviation` are of ax ay az gx gy gz."""

    chip: str
    address: int
    nominal_rate_hz: float
    rate_hz: float
    samples: int
    mean: np.ndarray
    deviation: np.ndarray
    faults: int
    load_percent: float
    bad_files: list[int]

    @property
    def still(self) -> bool:
        return bool(
            self.samples
            and self.deviation[:3].max() < _STILL_ACCEL_SD_MPS2
            and self.deviation[3:].max() < _STILL_GYRO_SD_RADPS
        )


def describe_pins(wiring: Mapping[str, Any]) -> str:
    return f"SDA on GPIO{wiring['sda']}, SCL on GPIO{wiring['scl']}"


def no_sensor(wiring: Mapping[str, Any]) -> str:
    return (
        f"No sensor answers with {describe_pins(wiring)}. Check those two wires, which are easily swapped, and 3V3 "
        "and GND. For other pins, run `footfall flash --sda N --scl N`."
    )


def _bus(wiring: Mapping[str, Any]) -> str:
    return f"I2C({wiring['i2c']!r}, sda=Pin({wiring['sda']!r}), scl=Pin({wiring['scl']!r}))"


def check_pins(connection: Connection, wiring: Mapping[str, Any]) -> None:
    try:
        connection.run(f"from machine import I2C, Pin\n{_bus(wiring)}")
    except BoardError as error:
        raise FootfallError(
            f"This board cannot have {describe_pins(wiring)} as I2C bus {wiring['i2c']} ({error.complaint}). Choose "
            "a pair from its pinout with `footfall flash --sda N --scl N`."
        ) from error


def scan_bus(connection: Connection, wiring: Mapping[str, Any]) -> list[int] | None:
    """The addresses that answer, or None if a line is held low. It needs no firmware on the board."""
    check_pins(connection, wiring)
    pins = (wiring["sda"], wiring["scl"])
    # Two commands, so that the pull-ups have time to work.
    connection.run(f"_lines = [Pin(pin, Pin.IN, Pin.PULL_UP) for pin in {pins!r}]")
    if not connection.evaluate("all([line.value() for line in _lines])"):
        return None
    addresses: list[int] = connection.evaluate(f"{_bus(wiring)}.scan()")
    return addresses


def find_chip(connection: Connection, wiring: Mapping[str, Any]) -> tuple[str, float] | None:
    """The sensor's name and nominal rate, as the installed firmware finds them."""
    found: tuple[str, float] | None = connection.evaluate(
        "_sensor and (_sensor.name, _sensor.scale.rate_hz)",
        after="from footfall.sensors.bus import open_bus\nfrom footfall.sensors.probe import find_sensor\n"
        f"_sensor = find_sensor(open_bus({wiring['i2c']!r}, {wiring['sda']!r}, {wiring['scl']!r}))",
    )
    return found


def measure(connection: Connection, duration_s: float, tracking: bool = False) -> Measurement | None:
    """None if there is no sensor. With `tracking`, the tracker runs too, and counts towards the load."""
    connection.import_firmware()
    found = connection.evaluate(
        f"measure({round(duration_s * 1000)}, {tracking})",
        after="from footfall.board.checks import measure",
        timeout_s=120,
    )
    if found is None:
        return None
    scale = SensorScale(*found["scale"])
    per_count = np.repeat([scale.accel_mps2_per_count, scale.gyro_radps_per_count], 3)
    mean, square = (np.array(found[key], float) / max(found["samples"], 1) for key in ("sums", "squares"))
    return Measurement(
        chip=found["chip"],
        address=found["address"],
        nominal_rate_hz=scale.rate_hz,
        rate_hz=found["rate_hz"],
        samples=found["samples"],
        mean=mean * per_count,
        deviation=np.sqrt(np.maximum(square - mean**2, 0)) * per_count,
        faults=found["faults"],
        load_percent=found["load_percent"],
        bad_files=found["bad_files"],
    )
