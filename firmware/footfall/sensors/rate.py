"""The chip's true sample rate, measured against the board's crystal.

A chip's clock is off by up to a few percent, and a rate that is 1 % wrong turns every corner 1 % wrong.
"""

from micropython import const

# Counting is right to one sample, so the first estimate is right to 0.25 %, and to 0.03 % after 16 s.
_FIRST_ESTIMATE_MS = const(2000)
_LONGEST_STEP_MS = const(16000)
_MEMORY_MS = const(128000)  # older counts fade, since the rate moves as the chip warms


class RateMeter:
    def __init__(self, nominal_hz: float) -> None:
        self.rate_hz = nominal_hz
        self._samples = 0
        self._elapsed_ms = 0
        self._due_ms = _FIRST_ESTIMATE_MS

    def add(self, samples: int, elapsed_ms: int) -> bool:
        """Count an interval in which no sample was lost. Returns whether `rate_hz` was renewed."""
        self._samples += samples
        self._elapsed_ms += elapsed_ms
        if self._elapsed_ms < self._due_ms:
            return False
        self.rate_hz = 1000 * self._samples / self._elapsed_ms
        if self._elapsed_ms >= _MEMORY_MS:
            self._samples //= 2
            self._elapsed_ms = round(1000 * self._samples / self.rate_hz)
        self._due_ms = self._elapsed_ms + min(self._elapsed_ms, _LONGEST_STEP_MS)
        return True
