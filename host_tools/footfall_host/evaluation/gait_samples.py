"""A recording's samples with the gait SVM's classes: the gait from its truth, and the phase from the gyro's minima."""

from typing import NamedTuple

import numpy as np

from footfall.configuration import MPU_SCALE
from footfall.parameters import Parameters
from footfall.tracker import Tracker
from footfall_host.baselines.gait_svm import GAITS, class_of
from footfall_host.baselines.stance_labels import stance_labels
from footfall_host.baselines.svm_detector import foot_readings
from footfall_host.evaluation.cases import Case
from footfall_host.evaluation.truth import LabelledSpan, Truth
from footfall_sim.replay import Replay

_KEPT_EVERY = 7  # neighbouring samples say much the same
# Halfway between the synthetic walker's typical speeds.
_FORWARD_GAITS, _FASTEST_MPS = ("walk", "fast_walk", "jog", "run", "sprint"), (1.45, 2.15, 3.15, 4.7)
_SLOWEST_MPS = 0.6


class GaitSamples(NamedTuple):
    readings: np.ndarray
    classes: np.ndarray


def gait_spans(truth: Truth) -> list[LabelledSpan]:
    """The truth's own gaits. Failing those, a walk or run with footfalls is model-labelled by each stride's speed."""
    if truth.gaits or truth.footfalls is None or not truth.footfalls_complete or truth.activity not in ("walk", "run"):
        return [span for span in truth.gaits if span.label in GAITS]
    times_s, steps = truth.footfalls[:, 0], np.diff(truth.footfalls, axis=0)
    speeds_mps = np.hypot(steps[:, 1], steps[:, 2]) / np.maximum(steps[:, 0], 0.1)
    return [
        LabelledSpan(start_s, end_s, _FORWARD_GAITS[np.searchsorted(_FASTEST_MPS, speed_mps)])
        for start_s, end_s, speed_mps in zip(times_s[:-1], times_s[1:], speeds_mps, strict=True)
        if speed_mps > _SLOWEST_MPS
    ]


def gait_samples(parameters: Parameters, case: Case) -> GaitSamples:
    blocks, taken = [np.empty((0, 7))], 0

    def take_block(tracker: Tracker) -> None:
        nonlocal taken
        samples, taken = np.arange(taken, tracker.samples.head), tracker.samples.head
        if len(samples):
            times_s = [tracker.timeline.time_ms(sample) / 1000 for sample in samples.tolist()]
            blocks.append(np.column_stack([times_s, foot_readings(tracker, samples)]))

    for _ in Replay(case.open(), parameters, watch=take_block):
        pass
    rows = np.concatenate(blocks)
    stance = stance_labels(rows[:, 4:], MPU_SCALE.rate_hz)[::_KEPT_EVERY]
    rows = rows[::_KEPT_EVERY]
    gaits = np.full(len(rows), -1)
    for start_s, end_s, gait in gait_spans(case.truth):
        gaits[slice(*np.searchsorted(rows[:, 0], (start_s, end_s)))] = GAITS.index(gait)
    known = gaits >= 0
    return GaitSamples(rows[known, 1:], class_of(gaits[known], stance[known]))


def joined(parts: list[GaitSamples]) -> GaitSamples:
    return GaitSamples(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
