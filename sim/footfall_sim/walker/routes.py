"""The pieces of a route. Each starts where the last one ended, and ends exactly where it says."""

import math
from dataclasses import dataclass

from footfall_sim.walker.gaits import IN_PLACE_GAITS, NINE_GAITS

FALL_DIRECTIONS = ("forward", "backward", "sideways")


@dataclass(frozen=True)
class Stand:
    seconds: float


@dataclass(frozen=True)
class Travel:
    gait: str
    length_m: float  # in plan, along the line between the feet
    angle_deg: float = 0.0
    rise_m: float = 0.0
    steps: int = 0  # of a flight of stairs
    is_turn: bool = False


@dataclass(frozen=True)
class InPlace:
    gait: str
    seconds: float


@dataclass(frozen=True)
class Tumble:
    direction: str
    lying_s: float


Piece = Stand | Travel | InPlace | Tumble


def _one_of(name: str, choices: tuple[str, ...]) -> str:
    if name not in choices:
        raise ValueError(f"{name!r} is not one of {', '.join(choices)}")
    return name


def _positive(name: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be positive, not {value}")
    return value


def stand(seconds: float) -> Piece:
    return Stand(_positive("seconds", seconds))


def straight(length_m: float, gait: str = "walk") -> Piece:
    """Backward gaits and sidesteps leave the walker facing the same way."""
    return Travel(_one_of(gait, NINE_GAITS), _positive("length_m", length_m))


def turn(angle_deg: float, radius_m: float = 0.8, gait: str = "walk") -> Piece:
    """A corner or a U-turn, left positive. It is listed in `Walk.turns`."""
    length_m = _positive("the arc's length", radius_m * math.radians(abs(angle_deg)))
    return Travel(_one_of(gait, NINE_GAITS), length_m, angle_deg, is_turn=True)


def curve(angle_deg: float, radius_m: float, gait: str = "walk") -> Piece:
    """A bend too gentle to be listed as a turn."""
    length_m = _positive("the arc's length", radius_m * math.radians(abs(angle_deg)))
    return Travel(_one_of(gait, NINE_GAITS), length_m, angle_deg)


def ramp(length_m: float, rise_m: float, gait: str = "walk") -> Piece:
    return Travel(_one_of(gait, NINE_GAITS), _positive("length_m", length_m), rise_m=rise_m)


def stairs(steps: int, riser_m: float = 0.17, tread_m: float = 0.29) -> Piece:
    """A straight flight: up for a positive number of steps, down for a negative one."""
    length_m = _positive("the flight's length", abs(steps) * tread_m)
    gait = "stairs_up" if steps > 0 else "stairs_down"
    return Travel(gait, length_m, rise_m=steps * _positive("riser_m", riser_m), steps=abs(steps))


def in_place(gait: str, seconds: float) -> Piece:
    """Go nowhere for about this long: march, tap, heel_raise, leg_swing or fidget."""
    return InPlace(_one_of(gait, IN_PLACE_GAITS), _positive("seconds", seconds))


def fall(direction: str = "forward", lying_s: float = 6.0) -> Piece:
    """Fall, lie still, and get up on the same spot."""
    return Tumble(_one_of(direction, FALL_DIRECTIONS), _positive("lying_s", lying_s))
