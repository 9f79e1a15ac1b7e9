"""`ulab.numpy` as a board has it: float32, and only what the firmware uses, all of which ulab offers."""

from types import SimpleNamespace
from typing import Any

import numpy as _numpy


def _zeros(shape: int | tuple[int, int]) -> Any:
    return _numpy.zeros(shape, _numpy.float32)


numpy = SimpleNamespace(float=_numpy.float32, zeros=_zeros, frombuffer=_numpy.frombuffer, dot=_numpy.dot)
