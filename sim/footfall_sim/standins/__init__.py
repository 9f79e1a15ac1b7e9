"""MicroPython's built-in modules, for CPython."""

import builtins
import sys

from footfall_sim.standins import micropython, viper


def install() -> None:
    """Let the firmware's imports and viper annotations resolve."""
    sys.modules["micropython"] = micropython
    for cast in (viper.ptr8, viper.ptr16, viper.ptr32):
        setattr(builtins, cast.__name__, cast)
