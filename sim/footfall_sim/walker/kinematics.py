"""From the motion's channels to the sensor's pose, and to what a perfect sensor would read.

The foot's axes are x to the toes, y left and z up, from the heel. Every quantity here is an array of three rows:
its value, its rate and its acceleration.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from footfall.configuration import GRAVITY_MPS2
from footfall_sim.walker.motion import Channel


class Pose(NamedTuple):
    position_m: np.ndarray
    velocity_mps: np.ndarray
    attitude: Rotation  # from the sensor's axes to the world's


def _turned(u: np.ndarray, v: np.ndarray, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Turn a moving point from axis u towards axis v, by the product rule."""
    point, spin = u + 1j * v, 1j * angle[1]
    point[2] += 2 * spin * point[1] + (1j * angle[2] + spin**2) * point[0]
    point[1] += spin * point[0]
    point *= np.exp(1j * angle[0])
    return point.real, point.imag


def foot_angles(channels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Yaw, toes-up pitch and roll, applied in that order."""
    yaw = channels[Channel.HEADING] + channels[Channel.TWIST]
    return yaw, channels[Channel.SLOPE] + channels[Channel.PITCH], channels[Channel.ROLL]


def point_on_foot(channels: np.ndarray, lever_m: tuple[float, float, float]) -> np.ndarray:
    """Where a point of the foot is in the world: shape (3 axes, 3 derivatives, times)."""
    yaw, pitch, roll = foot_angles(channels)
    pivot = channels[Channel.PIVOT]
    pivot_x, pivot_z = _turned(pivot, np.zeros_like(pivot), channels[Channel.SLOPE])
    pivot_x, pivot_y = _turned(pivot_x, np.zeros_like(pivot), channels[Channel.HEADING])

    x, y, z = lever = np.zeros((3, *pivot.shape))
    lever[:, 0] = np.array(lever_m)[:, None]
    y, z = _turned(y, z, roll)
    x, z = _turned(x - pivot, z, pitch)
    x, y = _turned(x, y, yaw)
    return channels[: Channel.Z + 1] + np.array([pivot_x + x, pivot_y + y, pivot_z + z])


def foot_attitude(channels: np.ndarray) -> Rotation:
    yaw, pitch, roll = foot_angles(channels)
    return Rotation.from_euler("ZYX", np.column_stack([yaw[0], -pitch[0], roll[0]]))


def perfect_readings(channels: np.ndarray, lever_m: tuple[float, float, float]) -> np.ndarray:
    """Specific force and angular rate in the foot's axes: shape (times, 6)."""
    yaw, pitch, roll = foot_angles(channels)
    unyaw, unpitch, unroll = (np.exp(-1j * angle[0]) for angle in (yaw, pitch, roll))

    ax, ay, az = point_on_foot(channels, lever_m)[:, 2]
    level = (ax + 1j * ay) * unyaw
    force_xz = (level.real + 1j * (az + GRAVITY_MPS2)) * unpitch
    force_yz = (level.imag + 1j * force_xz.imag) * unroll

    rate_xz = 1j * yaw[1] * unpitch
    rate_yz = (-pitch[1] + 1j * rate_xz.imag) * unroll
    return np.column_stack(
        [force_xz.real, force_yz.real, force_yz.imag, rate_xz.real + roll[1], rate_yz.real, rate_yz.imag]
    )
