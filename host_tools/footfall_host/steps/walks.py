"""Acceleration with its steps marked: what every step counter is fitted to and judged on."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from footfall.configuration import MPU_SCALE
from footfall.events import Stride
from footfall_sim.recording import Recording

if TYPE_CHECKING:
    from footfall.parameters import Parameters

RATE_HZ = MPU_SCALE.rate_hz
SHUFFLE_MM = 250
EDGE_S = 1.0  # the first and last half-steps of a trial are labelled unevenly


@dataclass(frozen=True)
class LabelledWalk:
    accel_mps2: np.ndarray  # (n, 3) at RATE_HZ, NaN where samples were lost
    swings_s: np.ndarray  # (m, 2): toe-off and heel strike of each step that went somewhere
    unjudged_s: Sequence[tuple[float, float]] = ()  # spans whose labels cannot be trusted

    def received(self) -> tuple[np.ndarray, np.ndarray]:
        """The times and accelerations of the samples that were not lost."""
        kept = np.flatnonzero(np.isfinite(self.accel_mps2[:, 0]))
        return kept / RATE_HZ, self.accel_mps2[kept]

    def frames(self) -> tuple[np.ndarray, array]:
        """The same as the board would get them, with the gyro's channels at zero."""
        times_s, accel_mps2 = self.received()
        counts = np.zeros((len(times_s), 6), np.int16)
        counts[:, :3] = np.rint(accel_mps2 / MPU_SCALE.accel_mps2_per_count).clip(-32768, 32767)
        return times_s, array("h", counts.tobytes())

    def judged(self, times_s: np.ndarray) -> np.ndarray:
        trusted = np.ones(len(times_s), bool)
        for start_s, end_s in self.unjudged_s:
            trusted &= (times_s < start_s) | (times_s > end_s)
        return trusted


def _labelled_with(
    recording: Recording, swings_s: ArrayLike, unjudged_s: Sequence[tuple[float, float]] = ()
) -> LabelledWalk:
    """A recording whose swings are known, as pairs of toe-off and heel-strike times."""
    from footfall_sim.resampling import resample

    chunks = [chunk[:, :3].astype(np.float32) for chunk in resample(recording, RATE_HZ)]
    swings_s = np.asarray(swings_s, dtype=float).reshape(-1, 2)
    accel_mps2 = np.concatenate([np.empty((0, 3), np.float32), *chunks])
    return LabelledWalk(accel_mps2, swings_s[np.argsort(swings_s[:, 1])], unjudged_s)


def labelled_by_tracker(recording: Recording, parameters: "Parameters | None" = None) -> LabelledWalk:
    """Model labels: the strides that the tracker finds with the gyro's help.

    A shuffle may or may not be a step, so it is neither taught nor judged.
    """
    from footfall_sim.replay import replay

    strides = [event for event in replay(recording, parameters) if isinstance(event, Stride) and event.locomotion]
    swings_s = [(stride.toe_off_ms / 1000, stride.heel_strike_ms / 1000) for stride in strides]
    shuffles_s = [(s.toe_off_ms / 1000, s.t_ms / 1000 + 0.2) for s in strides if s.length_mm < SHUFFLE_MM]
    return _labelled_with(recording, swings_s, shuffles_s)


def walk_from_truth(
    recording: Recording, truth: Mapping[str, Any], parameters: "Parameters | None" = None
) -> LabelledWalk:
    """Labels from a truth file's `swings` or `in_place`, and from the tracker if it has neither."""
    if truth.get("in_place"):
        return _labelled_with(recording, [])
    if "swings" not in truth:
        return labelled_by_tracker(recording, parameters)
    first_s, last_s = truth.get("labelled", (-np.inf, np.inf))
    unjudged_s = [(-np.inf, first_s + EDGE_S), (last_s - EDGE_S, np.inf)]
    if "u_turn" in truth:
        unjudged_s.append(tuple(truth["u_turn"]))
    return _labelled_with(recording, truth["swings"], unjudged_s)
