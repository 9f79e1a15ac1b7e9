"""The board's state as a pattern of flashes that repeats every 3 s."""

from time import ticks_diff, ticks_ms

from machine import Pin
from micropython import const

from footfall.output import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SLOT_MS = const(225)  # three polls
_SLOTS = const(14)
_SLOW_WRITE_MS = const(50)
_WS2812_ON = (0, 24, 0)
_WS2812_OFF = (0, 0, 0)


def is_lit(state: int, now_ms: int) -> bool:
    """Steady for "stand still", one flash for "tracking", and for a fault as many flashes as its number."""
    if state == records.STAND_STILL:
        return True
    slot = now_ms // _SLOT_MS % _SLOTS
    return slot < 2 * state and slot % 2 == 0


class Led:
    def __init__(self, pin: "int | str | None", ws2812: bool = False) -> None:
        self._lit = True
        self._write: Callable[[bool], object] | None = None
        if pin is None:
            return
        try:
            self._write = _ws2812_writer(pin) if ws2812 else Pin(pin, Pin.OUT).value
            self._write(False)  # on a Pico W this starts the radio chip, which takes a while
            # A radio chip that failed to start is tried again at every change, which would stall the loop.
            started_ms = ticks_ms()
            self._write(True)
            if ticks_diff(ticks_ms(), started_ms) > _SLOW_WRITE_MS:
                raise OSError("it is too slow")
        except (ValueError, TypeError, OSError, ImportError) as error:
            print("footfall: no LED on pin", pin, "-", error)
            self._write = None

    def show(self, state: int, now_ms: int) -> None:
        self.set(is_lit(state, now_ms))

    def set(self, lit: bool) -> None:
        if lit != self._lit and self._write:
            self._lit = lit
            self._write(lit)


def _ws2812_writer(pin: "int | str") -> "Callable[[bool], None]":
    from neopixel import NeoPixel

    pixel = NeoPixel(Pin(pin, Pin.OUT), 1)

    def write(lit: bool) -> None:
        pixel[0] = _WS2812_ON if lit else _WS2812_OFF
        pixel.write()

    return write
