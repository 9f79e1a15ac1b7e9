"""The activity of each stride, and the spans that they make."""

from math import log

from micropython import const

from footfall.events import STILL, Span
from footfall.navigation.movement import Movement

STRIDE_FEATURE_NAMES = ("ahead", "aside", "rise", "duration", "stillest", "toe_up", "toe_down")
STRIDE_FEATURE_COUNT = const(7)

_PAUSE_MS = const(1200)  # a shorter rest belongs to the stride that follows it
_LONGEST_SPAN_MS = const(30000)  # so that a power cut leaves the log little short of spans


def stride_features(movement: Movement) -> "list[float]":
    """As STRIDE_FEATURE_NAMES. All are in the foot's own frame, so neither mounting nor foot changes them."""
    return [
        min(max(movement.ahead_m, -1.5), 3.0),
        min(abs(movement.aside_m) / max(movement.length_m, 0.3), 1.0),
        min(max(movement.step_m[2], -0.45), 0.45),
        min(movement.duration_s, 1.5),
        log(0.3 + movement.statistic_radps),
        movement.toe_up,
        movement.toe_down,
    ]


class Spans:
    """Joins activities into spans that cover all time."""

    def __init__(self, events: list) -> None:
        self._events = events
        self._activity = STILL
        self._start_ms = 0
        self._end_ms = 0

    def rest_until(self, time_ms: int) -> None:
        if self._activity == STILL or time_ms - self._end_ms > _PAUSE_MS:
            self.extend(STILL, time_ms)

    def extend(self, activity: int, end_ms: int) -> None:
        if end_ms <= self._end_ms:
            return
        if activity != self._activity or self._end_ms - self._start_ms > _LONGEST_SPAN_MS:
            self.flush()
        self._activity, self._end_ms = activity, end_ms

    def finish(self, end_ms: int) -> None:
        self.extend(self._activity, end_ms)
        self.flush()

    def flush(self) -> None:
        if self._end_ms > self._start_ms:
            self._events.append(Span(self._start_ms, self._end_ms, self._activity))
        self._start_ms = self._end_ms
