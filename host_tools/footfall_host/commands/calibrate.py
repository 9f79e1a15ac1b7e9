"""`footfall calibrate`: the accelerometer's offset and scale, from gravity on each of six sides."""

import argparse

import numpy as np

from footfall.board import stored
from footfall.configuration import GRAVITY_MPS2, Calibration
from footfall_host.console import out
from footfall_host.deploy import sensor_checks
from footfall_host.deploy.connection import Connection, add_port_argument, connect
from footfall_host.deploy.identity import read_settings
from footfall_host.deploy.install import finish_update, replace_files
from footfall_host.errors import FootfallError

_SIDES = ("+Z", "-Z", "+X", "-X", "+Y", "-Y")
_POSE_S = 1.0
_PATIENCE = 45  # measurements without a new side, about a minute
_LEAST_UPRIGHT = np.cos(np.radians(30))
_LARGEST_OFFSET_MPS2 = 3.0
_LARGEST_GAIN_ERROR = 0.15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_argument(parser)
    parser.add_argument("--clear", action="store_true", help="remove the calibration, as after changing the sensor")


def run(args: argparse.Namespace) -> int:
    with connect(args.port) as connection:
        finish_update(connection)
        if args.clear:
            changes = replace_files(connection, {}, [stored.CALIBRATION_PATH])
            out.print("The calibration is removed." if changes.removed else "The board had no calibration.")
            return 0
        poses = _collect_poses(connection)
        calibration = fit_calibration(poses)
        replace_files(connection, {stored.CALIBRATION_PATH: stored.encode_calibration(calibration)})
    worst_percent = 100 * np.abs(np.linalg.norm(poses, axis=1) / GRAVITY_MPS2 - 1).max()
    out.print(f"Uncalibrated, gravity was out by up to {worst_percent:.1f} %.")
    out.print("Offset, m/s²: " + "  ".join(f"{value:+.3f}" for value in calibration.accel_offset_mps2))
    out.print("Gain:         " + "  ".join(f"{value:.4f}" for value in calibration.accel_gain))
    out.print("Stored on the board. It is kept when you flash.")
    return 0


def fit_calibration(poses_mps2: np.ndarray) -> Calibration:
    """The offset and gain that make every pose read 1 g. The poses need not be square."""
    from scipy.optimize import least_squares

    def misfit(values: np.ndarray) -> np.ndarray:
        return np.linalg.norm((poses_mps2 - values[:3]) * values[3:], axis=1) - GRAVITY_MPS2

    offset, gain = np.split(least_squares(misfit, [0, 0, 0, 1, 1, 1]).x, 2)
    if np.abs(offset).max() > _LARGEST_OFFSET_MPS2 or np.abs(gain - 1).max() > _LARGEST_GAIN_ERROR:
        raise FootfallError(
            f"These poses give an offset of {np.abs(offset).max():.1f} m/s² and a scale error of "
            f"{100 * np.abs(gain - 1).max():.0f} %, more than a sound chip has, so nothing was stored. Try again, "
            "and if it repeats, replace the sensor."
        )
    return Calibration(tuple(offset.round(4).tolist()), tuple(gain.round(5).tolist()))


def _collect_poses(connection: Connection) -> np.ndarray:
    """Watches for each side in turn, so that both hands are free."""
    try:
        settings = read_settings(connection)
    except ValueError:
        settings = None
    if not settings:
        raise FootfallError("footfall is not on this board, or its settings are corrupt. Run `footfall flash` first.")
    out.print("Rest the sensor on each of its six sides for three seconds, in any order. It need not be square, but")
    out.print("it must be still: prop it against something rather than hold it.")
    poses: dict[str, np.ndarray] = {}
    waited = 0
    while missing := [side for side in _SIDES if side not in poses]:
        if waited == _PATIENCE:
            raise FootfallError(
                f"The sensor never lay still with {' or '.join(missing)} up, so nothing was stored. Run it again, and "
                "rest the sensor on a table."
            )
        if not waited:
            out.print(f"Turn up: {', '.join(missing)}")
        measured = sensor_checks.measure(connection, _POSE_S)
        if measured is None:
            raise FootfallError(sensor_checks.no_sensor(settings))
        waited += 1
        side = _side_up(measured.mean[:3])
        if measured.still and not measured.faults and side in missing:
            poses[side], waited = measured.mean[:3], 0
            out.print(f"Got {side} ({len(poses)} of {len(_SIDES)}).")
    return np.array(list(poses.values()))


def _side_up(accel_mps2: np.ndarray) -> str:
    """Such as "+Z", or nothing if the sensor is on an edge."""
    axis = int(np.argmax(np.abs(accel_mps2)))
    if abs(accel_mps2[axis]) <= _LEAST_UPRIGHT * np.linalg.norm(accel_mps2):
        return ""
    return ("+" if accel_mps2[axis] > 0 else "-") + "XYZ"[axis]
