"""Matrix operations on ulab. Values live in a plain array that ulab views, since indexing an ndarray is slow."""

from array import array

from ulab import numpy as np

_VALUE_BYTES = np.zeros(1).itemsize  # ulab's floats are the port's: single on boards, double in WebAssembly


class Matrix:
    def __init__(self, rows: int, columns: int) -> None:
        self.values = array("f" if _VALUE_BYTES == 4 else "d", bytes(_VALUE_BYTES * rows * columns))
        self.view = np.frombuffer(self.values, dtype=np.float).reshape((rows, columns))


def multiply(out: Matrix, a: Matrix, b: Matrix) -> None:
    out.view[:, :] = np.dot(a.view, b.view.T)


def accumulate(out: Matrix, a: Matrix, b: Matrix, sign: int) -> None:
    product = np.dot(a.view, b.view.T)
    # Not `+= product.T`: in place, ulab would read what it had just written.
    out.view[:, :] = out.view + (product + product.T) * (0.5 * sign)
