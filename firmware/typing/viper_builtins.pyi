# Viper's pointer types, which MicroPython's compiler knows without an import. `make lint` adds them to the stubs.
from array import array as _array
from typing import TypeAlias as _TypeAlias

ptr8: _TypeAlias = bytearray
ptr16: _TypeAlias = _array
ptr32: _TypeAlias = _array
