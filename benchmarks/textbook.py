"""The baseline: a float strapdown and a dense 9-state zero-velocity filter, both at every sample.

It is written as a textbook gives it, with ulab for the matrices where the image has it and lists where not.
"""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from footfall.configuration import SensorScale

    Matrix = Any

GRAVITY_MPS2 = 9.80665
WINDOW = 10
STILL_BELOW = 0.25
VELOCITY_NOISE = 0.06  # m/s per root second
ATTITUDE_NOISE = 0.002  # rad per root second
REST_SIGMA_MPS = 0.02


class Lists:
    """The few matrix operations that the filter needs, on lists of rows."""

    @staticmethod
    def array(rows: list) -> list:
        return rows

    @staticmethod
    def dot(left: list, right: list) -> list:
        product = []
        for row in left:
            out = []
            for column in range(len(right[0])):
                total = 0.0
                for index, value in enumerate(row):
                    total += value * right[index][column]
                out.append(total)
            product.append(out)
        return product

    @staticmethod
    def transpose(matrix: list) -> list:
        return [[row[column] for row in matrix] for column in range(len(matrix[0]))]

    @staticmethod
    def add(left: list, right: list) -> list:
        return [[value + right[i][j] for j, value in enumerate(row)] for i, row in enumerate(left)]

    @staticmethod
    def subtract(left: list, right: list) -> list:
        return [[value - right[i][j] for j, value in enumerate(row)] for i, row in enumerate(left)]

    @staticmethod
    def invert(matrix: list) -> list:
        """For 3 by 3."""
        columns = [cross(matrix[(index + 1) % 3], matrix[(index + 2) % 3]) for index in range(3)]
        determinant = sum(matrix[0][axis] * columns[0][axis] for axis in range(3))
        return [[column[row] / determinant for column in columns] for row in range(3)]


class Ulab:
    def __init__(self) -> None:
        from ulab import numpy

        self.array, self.dot, self.invert = numpy.array, numpy.dot, numpy.linalg.inv
        self.transpose = lambda matrix: matrix.transpose()
        self.add = lambda left, right: left + right
        self.subtract = lambda left, right: left - right


def cross(a: "Any", b: "Any") -> list:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def diagonal(values: list) -> list:
    return [[value if i == j else 0.0 for j in range(len(values))] for i, value in enumerate(values)]


def turn_by(angles_rad: list) -> list:
    """The quaternion of a small rotation."""
    return [1.0] + [angle / 2 for angle in angles_rad]


def multiply(p: list, q: list) -> list:
    """The product of two quaternions, normalised."""
    w = p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3]
    x = p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2]
    y = p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1]
    z = p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0]
    size = math.sqrt(w * w + x * x + y * y + z * z)
    return [w / size, x / size, y / size, z / size]


def rotate(q: list, vector: list) -> list:
    axis = q[1:]
    once = cross(axis, vector)
    twice = cross(axis, once)
    return [vector[i] + 2 * (q[0] * once[i] + twice[i]) for i in range(3)]


class TextbookTracker:
    """The error state is position, velocity and attitude. The first sample is taken to be at rest."""

    def __init__(self, scale: "SensorScale", matrices: "Any") -> None:
        self.position_m = [0.0] * 3
        self._velocity_mps = [0.0] * 3
        self._attitude: list = []
        self._scale = scale
        self._step_s = step_s = 1 / scale.rate_hz
        self._window = [0.0] * WINDOW
        self._matrices = matrices
        self._covariance = matrices.array(diagonal([0.0] * 3 + [1e-4] * 3 + [1e-3, 1e-3, 0.0]))
        variances = [0.0] * 3 + [VELOCITY_NOISE**2 * step_s] * 3 + [ATTITUDE_NOISE**2 * step_s] * 3
        self._process_noise = matrices.array(diagonal(variances))
        self._rest_noise = matrices.array(diagonal([REST_SIGMA_MPS**2] * 3))
        self._identity = matrices.array(diagonal([1.0] * 9))
        self._observed = matrices.array(diagonal([1.0] * 9)[3:6])
        self._transition = matrices.array(diagonal([1.0] * 9))
        for axis in range(3):
            self._transition[axis][3 + axis] = step_s

    def feed(self, frames: "array", count: int) -> None:
        for at in range(0, 6 * count, 6):
            accel = [frames[at + axis] * self._scale.accel_mps2_per_count for axis in range(3)]
            gyro = [frames[at + 3 + axis] * self._scale.gyro_radps_per_count for axis in range(3)]
            self.predict(self.strapdown(accel, gyro))
            if self.is_still(accel, gyro):
                self.update()

    def strapdown(self, accel: list, gyro: list) -> list:
        """Returns the specific force in the world's axes."""
        if not self._attitude:
            size = math.sqrt(sum(value * value for value in accel))
            self._attitude = multiply([size + accel[2], accel[1], -accel[0], 0.0], [1.0, 0.0, 0.0, 0.0])
        self._attitude = multiply(self._attitude, turn_by([rate * self._step_s for rate in gyro]))
        force = rotate(self._attitude, accel)
        for axis in range(3):
            self._velocity_mps[axis] += (force[axis] - (GRAVITY_MPS2 if axis == 2 else 0)) * self._step_s
            self.position_m[axis] += self._velocity_mps[axis] * self._step_s
        return force

    def is_still(self, accel: list, gyro: list) -> bool:
        excess = math.sqrt(sum(value * value for value in accel)) - GRAVITY_MPS2
        self._window = self._window[1:] + [excess * excess / 9 + sum(rate * rate for rate in gyro)]  # noqa: RUF005
        return sum(self._window) < WINDOW * STILL_BELOW**2

    def predict(self, force: list) -> None:
        m, transition = self._matrices, self._transition
        x, y, z = [value * self._step_s for value in force]
        for row, column, value in ((3, 7, z), (3, 8, -y), (4, 6, -z), (4, 8, x), (5, 6, y), (5, 7, -x)):
            transition[row][column] = value
        spread = m.dot(m.dot(transition, self._covariance), m.transpose(transition))
        self._covariance = m.add(spread, self._process_noise)

    def update(self) -> None:
        m, observed = self._matrices, self._observed
        shared = m.dot(self._covariance, m.transpose(observed))
        gain = m.dot(shared, m.invert(m.add(m.dot(observed, shared), self._rest_noise)))
        error = m.dot(gain, m.array([[-speed] for speed in self._velocity_mps]))
        self._covariance = m.dot(m.subtract(self._identity, m.dot(gain, observed)), self._covariance)
        for axis in range(3):
            self.position_m[axis] += error[axis][0]
            self._velocity_mps[axis] += error[3 + axis][0]
        self._attitude = multiply(turn_by([error[6 + axis][0] for axis in range(3)]), self._attitude)
