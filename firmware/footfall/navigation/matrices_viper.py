"""Matrix operations for stock MicroPython, where every float result is an allocation.

The kernel reads float32 values as their bits and does the arithmetic in integers: a sign, 8 bits of exponent and a
24-bit mantissa. It skips zeros, which most of the filter's matrices are made of. Subnormal values count as zero.
"""

from array import array

import micropython
from micropython import const

_GENERAL = const(0)


@micropython.viper
def _product(out: ptr32, a: ptr32, b: ptr32, rows: int, columns: int, depth: int, sign: int) -> int:
    """With sign 0, out = a b'. Otherwise out += sign a b', worked out below the diagonal and mirrored."""
    for row in range(rows):
        for column in range(row + 1 if sign else columns):
            # The sum is total x 2^(scale - 280), with |total| under 2^29.
            total = 0
            scale = 0
            if sign:
                x = out[row * columns + column]
                if (x >> 23) & 0xFF:
                    scale = ((x >> 23) & 0xFF) + 126
                    total = ((x & 0x7FFFFF) | 0x800000) << 4
                    if (x ^ sign) < 0:
                        total = 0 - total

            a_at = row * depth
            to_b = column * depth - a_at
            for at in range(a_at, a_at + depth):
                x = a[at]
                if not x:
                    continue
                y = b[at + to_b]
                x_scale = (x >> 23) & 0xFF
                y_scale = (y >> 23) & 0xFF
                if x_scale == 0 or y_scale == 0:
                    continue
                # The top 28 bits of the 48-bit product, from twelve-bit halves.
                x_high = ((x >> 12) & 0x7FF) | 0x800
                y_high = ((y >> 12) & 0x7FF) | 0x800
                middle = x_high * (y & 0xFFF) + y_high * (x & 0xFFF) + (((x & 0xFFF) * (y & 0xFFF)) >> 12)
                term = ((x_high * y_high) << 4) + ((middle + 128) >> 8)
                if (x ^ y) < 0:
                    term = 0 - term
                shift = x_scale + y_scale - scale
                if shift > 0:
                    total = term + (total >> shift) if shift < 30 else term
                    scale += shift
                elif shift > -30:
                    total += term >> (0 - shift)
                if total >= 0x20000000 or total <= -0x20000000:
                    total >>= 1
                    scale += 1

            negative = 0
            if sign < 0:
                total = 0 - total
            if total < 0:
                total = 0 - total
                negative = -1
            bits = 0
            if total:
                while total < 0x10000000:
                    total <<= 1
                    scale -= 1
                exponent = scale - 125
                if exponent > 253:
                    exponent = 253
                if exponent > 0:
                    # The mantissa's leading one, and any carry from rounding it, add to the exponent.
                    bits = (negative << 31) | (((exponent - 1) << 23) + ((total + 16) >> 5))
            out[row * columns + column] = bits
            if sign:
                out[column * columns + row] = bits
    return 0


class Matrix:
    def __init__(self, rows: int, columns: int) -> None:
        self.values = array("f", bytes(4 * rows * columns))
        self.rows = rows
        self.columns = columns


def multiply(out: Matrix, a: Matrix, b: Matrix) -> None:
    _product(out.values, a.values, b.values, a.rows, b.rows, a.columns, _GENERAL)


def accumulate(out: Matrix, a: Matrix, b: Matrix, sign: int) -> None:
    _product(out.values, a.values, b.values, a.rows, b.rows, a.columns, sign)
