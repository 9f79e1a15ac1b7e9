"""The `micropython` module."""

from typing import TypeVar

from footfall_sim.standins.viper import viper

__all__ = ["const", "kbd_intr", "native", "viper"]

T = TypeVar("T")


def const(value: T) -> T:
    return value


def native(function: T) -> T:
    return function


def kbd_intr(character: int) -> None:
    """CPython's Ctrl-C does not come down a serial line, so there is nothing to switch."""
