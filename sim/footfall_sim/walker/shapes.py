"""The shapes that a move can take, each a function of 0..1 that starts and ends at rest with no acceleration."""

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly

_FINE = np.linspace(0, 1, 201)


class Shape:
    """A piecewise polynomial, so that its derivatives are exact."""

    def __init__(self, curve: PPoly, final: float) -> None:
        self.derivatives = (curve, curve.derivative(), curve.derivative(2))
        self.final = final


def step(speeds: dict[float, float]) -> Shape:
    """From 0 to 1, passing through these relative speeds."""
    speed = PchipInterpolator([-1, 0, *speeds, 1, 2], [0, 0, *speeds.values(), 0, 0])
    travel = speed.antiderivative()
    return Shape(PPoly(travel.c / travel(1), travel.x), final=1.0)


def bump(rise: float, fall: float) -> Shape:
    """From 0 to 1 and back. The smaller exponent is the steeper side."""
    height = _FINE**rise * (1 - _FINE) ** fall
    return Shape(CubicSpline(_FINE, height / height.max(), bc_type="clamped"), final=0.0)


def ringing(cycles: float) -> Shape:
    """A dying vibration whose greatest acceleration is 1."""
    swing = _FINE**3 * (1 - _FINE) ** 14 * np.sin(2 * np.pi * cycles * _FINE)
    peak = np.abs(CubicSpline(_FINE, swing)(_FINE, 2)).max()
    return Shape(CubicSpline(_FINE, swing / peak, bc_type="clamped"), final=0.0)


SMOOTH = step({0.5: 1})
EARLY = step({0.3: 1, 0.7: 0.3})
LATE = step({0.3: 0.3, 0.7: 1})
PUSH_OFF = step({0.25: 0.04, 0.45: 0.2, 0.6: 0.55, 0.76: 1, 0.88: 0.75})
SWING = step({0.1: 0.5, 0.25: 0.82, 0.55: 1, 0.75: 0.9, 0.9: 0.45})
SLAP = step({0.28: 1, 0.55: 0.45, 0.8: 0.08})
TRAVEL = step({0.08: 0.22, 0.25: 0.7, 0.55: 1, 0.75: 0.8, 0.93: 0.2})
RUNNING_TRAVEL = step({0.15: 0.22, 0.35: 0.72, 0.6: 1, 0.8: 0.72, 0.94: 0.15})
TOUCH_DOWN = step({0.4: 0.45, 0.8: 1})

HUMP = bump(3, 3)
EARLY_HUMP = bump(3, 6)
LATE_HUMP = bump(6, 3)
DROOP = bump(3, 4)
RINGING = ringing(4)
