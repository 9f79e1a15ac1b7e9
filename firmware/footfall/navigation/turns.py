"""Turns, by merged thresholds: neighbouring strides that each turn the foot the same way make one turn."""

from math import degrees, radians

from micropython import const

from footfall.events import Turn

_TURNING_RAD = radians(15)  # in one stride
_SMALLEST_TURN_RAD = radians(40)
_PAUSE_MS = const(2000)


class TurnDetector:
    def __init__(self, events: list) -> None:
        self._events = events
        self._angle_rad = 0.0
        self._sharpest_rad = 0.0
        self._start_ms = 0
        self._end_ms = 0
        self._place_mm = (0, 0)

    def add_stride(self, start_ms: int, end_ms: int, turn_rad: float, x_mm: int, y_mm: int) -> None:
        turning = abs(turn_rad) > _TURNING_RAD
        if not turning or turn_rad * self._angle_rad < 0:
            self.flush()
        if turning:
            if not self._angle_rad:
                self._start_ms = start_ms
            self._angle_rad += turn_rad
            self._end_ms = end_ms
            if abs(turn_rad) > self._sharpest_rad:
                self._sharpest_rad, self._place_mm = abs(turn_rad), (x_mm, y_mm)

    def rest_until(self, time_ms: int) -> None:
        if time_ms - self._end_ms > _PAUSE_MS:
            self.flush()

    def flush(self) -> None:
        if abs(self._angle_rad) >= _SMALLEST_TURN_RAD:
            self._events.append(
                Turn(self._start_ms, self._end_ms, round(100 * degrees(self._angle_rad)), *self._place_mm)
            )
        self._angle_rad = self._sharpest_rad = 0.0
