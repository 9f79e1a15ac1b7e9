"""MicroPython's built-in modules, for CPython."""

import builtins
import sys
import time

from footfall_sim.standins import clock, machine, micropython, ulab, viper


def install() -> None:
    """Let the firmware's imports and viper annotations resolve."""
    sys.modules["micropython"] = micropython
    sys.modules["machine"] = machine
    sys.modules["ulab"] = ulab
    for function in clock.TIME_FUNCTIONS:
        setattr(time, function.__name__, function)
    for cast in (viper.ptr8, viper.ptr16, viper.ptr32):
        setattr(builtins, cast.__name__, cast)
