"""Simulated time, and MicroPython's additions to the `time` module. It moves only when something spends it."""

import heapq
import itertools
from collections.abc import Callable

TICKS_PERIOD = 1 << 30


class Clock:
    def __init__(self) -> None:
        self.restart()

    def restart(self, first_tick_ms: int = 0) -> None:
        """Go back to power-up. A first tick just under 2**30 brings on the wrap of both tick counters."""
        self._now_ns = 0
        self._first_tick_ms = first_tick_ms
        self._alarms: list[tuple[int, int, Callable[[], object]]] = []
        self._order = itertools.count()

    @property
    def now_s(self) -> float:
        return self._now_ns / 1e9

    def call_at(self, time_s: float, action: Callable[[], object]) -> None:
        """Run `action` when the time comes. What it raises comes out of whatever the firmware was waiting in."""
        heapq.heappush(self._alarms, (round(time_s * 1e9), next(self._order), action))

    def advance(self, seconds: float) -> None:
        until_ns = self._now_ns + round(max(seconds, 0) * 1e9)
        while self._alarms and self._alarms[0][0] <= until_ns:
            due_ns, _, action = heapq.heappop(self._alarms)
            self._now_ns = max(self._now_ns, due_ns)
            action()
        self._now_ns = max(self._now_ns, until_ns)

    def ticks_ms(self) -> int:
        return (self._first_tick_ms + self._now_ns // 1_000_000) % TICKS_PERIOD

    def ticks_us(self) -> int:
        return (self._first_tick_ms * 1000 + self._now_ns // 1000) % TICKS_PERIOD

    def sleep_ms(self, milliseconds: int) -> None:
        self.advance(milliseconds / 1e3)

    def sleep_us(self, microseconds: int) -> None:
        self.advance(microseconds / 1e6)


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % TICKS_PERIOD


def ticks_diff(later: int, earlier: int) -> int:
    return (later - earlier + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2


# The firmware imports these functions by name, so there is one clock to a process.
CLOCK = Clock()
TIME_FUNCTIONS = (CLOCK.ticks_ms, CLOCK.ticks_us, CLOCK.sleep_ms, CLOCK.sleep_us, ticks_add, ticks_diff)
