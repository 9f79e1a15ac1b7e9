"""The `micropython` module."""

from typing import TypeVar

from footfall_sim.standins.viper import viper

__all__ = ["const", "native", "viper"]

T = TypeVar("T")


def const(value: T) -> T:
    return value


def native(function: T) -> T:
    return function
