"""`@micropython.viper` for CPython: interpret a kernel at first, and compile it with numba once it runs hot.

A short recording never pays for the compiler, and a long one never pays for the interpreter. Both give the chip's
results as long as no value leaves 32 bits, which the overflow tests check.

A kernel is a module-level function of ints and pointers that calls no other function. Pointers arrive as annotated
arguments: `ptr32` takes an `array("i")`, `ptr8` a `bytearray`, and `ptr16` an `array("h")` or `array("H")`.
"""

import functools
import time
from collections.abc import Callable
from typing import Any

HOT_AFTER_S = 1.0


def ptr8(buffer: Any) -> Any:
    return buffer


def ptr16(buffer: Any) -> Any:
    """Loads are unsigned on the chip, whatever the array's type. Stores must be masked to 16 bits."""
    return memoryview(buffer).cast("B").cast("H")


def ptr32(buffer: Any) -> Any:
    return buffer


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        kinds = [kind for name, kind in function.__annotations__.items() if name != "return"]
        self._halfwords = [index for index, kind in enumerate(kinds) if kind is ptr16]
        self._compiled: Callable[..., Any] | None = None
        self._interpreted_s = 0.0

    def __call__(self, *arguments: Any) -> Any:
        for index in self._halfwords:
            arguments = (*arguments[:index], ptr16(arguments[index]), *arguments[index + 1 :])
        if self._compiled:
            return self._compiled(*arguments)
        started = time.process_time()
        result = self.function(*arguments)
        self._interpreted_s += time.process_time() - started
        if self._interpreted_s > HOT_AFTER_S:
            self.compile()
        return result

    def compile(self) -> None:
        import numba

        try:
            self._compiled = numba.njit(cache=True)(self.function)
        except RuntimeError:  # nowhere to keep the cache
            self._compiled = numba.njit(self.function)


def viper(function: Callable[..., Any]) -> Kernel:
    return Kernel(function)
