"""Fits the parameters that only position error can judge: thresholds, variances and the rolling lever."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from footfall.configuration import Options
from footfall.parameters import Parameters
from footfall_host.evaluation.scores import position_figures
from footfall_host.evaluation.tracks import tabulate
from footfall_host.evaluation.truth import Truth
from footfall_host.parallel import Mapper
from footfall_sim.recording import Recording
from footfall_sim.replay import replay

_STEP = 1.6  # by which a search multiplies or divides a value
_MOST_STEPS = 4
_WORTHWHILE = 0.02  # a smaller gain in log error is noise
_ERROR_FLOOR_PCT = 0.15  # so that one lucky recording cannot dominate a mean of logarithms
_IN_PLACE_AS_M = 30.0  # a foot that went nowhere is judged as on a walk of this length
_TRIAL_LEVERS_M = (0.05, 0.1)
_LONGEST_LEVER_M = 0.2  # about a foot's length


@dataclass(frozen=True, eq=False)
class KnownWalk:
    samples: np.ndarray
    truth: Truth


class PositionFit:
    """Each set of recordings weighs the same, so that no one sensor decides."""

    def __init__(self, walks: Sequence[KnownWalk], mapper: Mapper = map) -> None:
        self._walks = walks
        self._mapper = mapper

    def strides(self, parameters: Parameters, detector: str = "full") -> list[np.ndarray]:
        return list(self._mapper(partial(_strides, parameters, detector), [walk.samples for walk in self._walks]))

    def cost(self, parameters: Parameters, detectors: Sequence[str]) -> float:
        costs = []
        for detector in detectors:
            errors_pct = []
            for walk, strides in zip(self._walks, self.strides(parameters, detector), strict=True):
                figures = position_figures(strides, walk.truth)
                errors_pct += figures.get("error_pct") or [100 * figures["false_m"][0] / _IN_PLACE_AS_M]
            costs.append(self._by_set(np.log(_ERROR_FLOOR_PCT + np.array(errors_pct)), np.mean).mean())
        return float(np.mean(costs))

    def search(self, parameters: Parameters, name: str, indexes: Sequence[int], detectors: Sequence[str]) -> Parameters:
        """Move each of a table's values up or down in turn, for as long as the error falls."""
        table, best = array("f", parameters[name]), self.cost(parameters, detectors)
        for index in indexes:
            start = table[index]
            for factor in (_STEP, 1 / _STEP):
                for _ in range(_MOST_STEPS):
                    trial = array("f", table)
                    trial[index] *= factor
                    cost = self.cost(parameters | {name: trial}, detectors)
                    if cost > best - _WORTHWHILE:
                        break
                    table, best = trial, cost
                if table[index] != start:
                    break
        return {name: table}

    def roll_lever(self, parameters: Parameters) -> Parameters:
        """The lever at which the middle set of level walks ends level. Creep is linear in it, so two replays do."""
        slopes = []
        for lever_m in _TRIAL_LEVERS_M:
            tracks = self.strides(parameters | {"roll_lever_m": array("f", [lever_m])})
            slopes.append(np.median(self._by_set([s["z_m"][-1] / s["length_m"].sum() for s in tracks], np.median)))
        short_m, long_m = _TRIAL_LEVERS_M
        lever_m = short_m + (long_m - short_m) * slopes[0] / (slopes[0] - slopes[1] + 1e-12)
        return {"roll_lever_m": array("f", [np.clip(lever_m, -_LONGEST_LEVER_M, _LONGEST_LEVER_M)])}

    def _by_set(self, values: Sequence[float] | np.ndarray, middle: Callable[[list[float]], float]) -> np.ndarray:
        sets = defaultdict(list)
        for walk, value in zip(self._walks, values, strict=True):
            sets[walk.truth.set].append(value)
        return np.array([middle(members) for members in sets.values()])


def _strides(parameters: Parameters, detector: str, samples: np.ndarray) -> np.ndarray:
    return tabulate(replay(Recording.from_array(samples), parameters, Options(detector=detector)))[0]
