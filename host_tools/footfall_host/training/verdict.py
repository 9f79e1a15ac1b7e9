"""Before and after: the figures that say whether training helped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from footfall.events import ACTIVITIES
from footfall.parameters import Parameters
from footfall_host.evaluation.truth import GOING_SOMEWHERE, Truth
from footfall_host.training.baum_welch import log_likelihood
from footfall_host.training.fitting import hmm_tables
from footfall_host.training.labels import Label, label_at
from footfall_host.training.observing import Seen


@dataclass(frozen=True)
class Figure:
    name: str
    before: float
    after: float
    slack: float  # a change for the worse that is only noise; negative where lower is worse
    held_out: bool = True

    @property
    def worse(self) -> bool:
        return (self.after - self.before) / self.slack > 1


def held_out_figures(
    parameters: tuple[Parameters, Parameters],
    walks: tuple[Sequence[Seen], Sequence[Seen]],
    labels: Sequence[Sequence[Label]],
    held_out: Sequence[Sequence[tuple[float, float]]],
) -> list[Figure]:
    """Each pair is before and after."""
    columns = []
    for tables, seen in zip(parameters, walks, strict=True):
        parts = [walk.part(spans, inside=True) for walk, spans in zip(seen, held_out, strict=True)]
        strides = [(stride, given) for part, given in zip(parts, labels, strict=True) for stride in part.strides]
        thresholds = tables["motion_threshold_radps"]
        judged = [(ACTIVITIES[s.event.activity], label_at(given, (s.start_s + s.end_s) / 2)) for s, given in strides]
        columns.append(
            (
                log_likelihood([[level for _, level in part.levels] for part in parts], *hmm_tables(tables)),
                100 * _mean([s.movement.statistic_radps < thresholds[s.motion] for s, _ in strides]),
                100 * _mean([error for part in parts for _, error in part.speed_errors]),
                100 * _mean([said == label for said, label in judged if label in GOING_SOMEWHERE]),
            )
        )
    kinds = (
        ("Gait HMM's log-likelihood an observation", -0.05),
        ("Stances under their threshold, %", -10.0),
        ("Speed error on reaching a stance, cm/s", max(1.0, 0.1 * columns[0][2])),
        ("Strides classed as labelled, %", -5.0),
    )
    figures = [Figure(name, before, after, slack) for (name, slack), before, after in zip(kinds, *columns, strict=True)]
    return [figure for figure in figures if np.isfinite(figure.before)]


def route_figures(route: Truth, before: Seen, after: Seen, held_out: bool) -> list[Figure]:
    figures = []
    if route.distance_m:
        errors_pct = [100 * abs(_length_m(seen) / route.distance_m - 1) for seen in (before, after)]
        figures.append(Figure("Error in distance, %", errors_pct[0], errors_pct[1], 0.1, held_out))
    if route.closed_loop and before.strides and after.strides:
        gaps_m = [float(np.linalg.norm(seen.strides[-1].event[1:4])) / 1000 for seen in (before, after)]
        figures.append(Figure("Gap in the loop, m", gaps_m[0], gaps_m[1], 0.03, held_out))
    return figures


def _length_m(seen: Seen) -> float:
    return float(sum(stride.event.length_mm for stride in seen.strides)) / 1000


def _mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else np.nan
