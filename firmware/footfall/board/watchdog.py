"""A watchdog that can be stopped, which machine.WDT cannot: left running, it would reset the board under mpremote."""

import os
import sys

import machine
from micropython import const

TIMEOUT_MS = const(8000)  # an RP2040 allows 8388

# Writing a bit to a register's address plus 0x3000 clears it.
_RP2040_CTRL_CLEAR = 0x40058000 + 0x3000
_RP2350_CTRL_CLEAR = 0x400D8000 + 0x3000
_CTRL_ENABLE = 1 << 30
_ESP32_IDLE_TIMEOUT_MS = const(7 * 24 * 3600 * 1000)


class Watchdog:
    """On a port where it could not be stopped, it is never started."""

    def __init__(self) -> None:
        self._timer: machine.WDT | None = None

    def start(self) -> None:
        if sys.platform in ("rp2", "esp32"):
            self._timer = machine.WDT(timeout=TIMEOUT_MS)

    def feed(self) -> None:
        if self._timer:
            self._timer.feed()

    def stop(self) -> None:
        if sys.platform == "rp2":
            machine.mem32[_RP2350_CTRL_CLEAR if "RP2350" in os.uname().machine else _RP2040_CTRL_CLEAR] = _CTRL_ENABLE
        elif sys.platform == "esp32":
            machine.WDT(timeout=_ESP32_IDLE_TIMEOUT_MS)
        self._timer = None
