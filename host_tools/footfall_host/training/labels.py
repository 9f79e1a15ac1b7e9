"""Activity labels: spans of time, given by the user or model-labelled from a well-tracked walk's geometry."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from footfall.events import ESTIMATED
from footfall_host.errors import FootfallError
from footfall_host.evaluation.truth import GOING_SOMEWHERE
from footfall_host.training.observing import SeenStride

Label = tuple[float, float, str]  # start and end in seconds, and one of LABELS

LABELS = ("still", "in_place", *GOING_SOMEWHERE)

_MOTION_OF = {"stairs_up": "stairs", "stairs_down": "stairs", "backward": "walk", "sidestep": "walk"}
_PAUSE_S = 1.0


def label_at(labels: Sequence[Label], t_s: float) -> str | None:
    """The first span to hold this time wins."""
    return next((activity for start_s, end_s, activity in labels if start_s <= t_s < end_s), None)


def motion_of(activity: str) -> str:
    """The class of the SVM that picks thresholds."""
    return _MOTION_OF.get(activity, activity)


def model_labels(strides: Sequence[SeenStride], whole_walk: str | None = None) -> list[Label]:
    """Label each stride by its shape, or as `whole_walk` if it went somewhere, and each pause as still."""
    labels: list[Label] = []
    rest_s = 0.0
    for stride in strides:
        if stride.start_s - rest_s > _PAUSE_S:
            labels.append((rest_s, stride.start_s, "still"))
            rest_s = stride.start_s
        activity = _by_shape(stride, stride.end_s - rest_s)
        if whole_walk and (activity != "in_place" or whole_walk not in GOING_SOMEWHERE):
            activity = whole_walk
        labels.append((rest_s, stride.end_s, activity))
        rest_s = stride.end_s
    return [*labels, (rest_s, float("inf"), "still")]


def _by_shape(stride: SeenStride, cycle_s: float) -> str:
    direction, rise_m = stride.movement.ahead_m / (stride.movement.length_m + 0.01), stride.movement.step_m[2]
    length_m = stride.event.length_mm / 1000
    if not stride.event.locomotion:
        return "in_place"
    if stride.event.flags & ESTIMATED:
        return "run" if cycle_s < 0.88 else "walk"
    if abs(rise_m) > max(0.12, 0.18 * length_m) and length_m < 1.3:
        return "stairs_up" if rise_m > 0 else "stairs_down"
    if direction < 0.5:
        return "sidestep" if direction > -0.5 else "backward"
    # A run is quick, and its foot never settles as a walker's does.
    return "run" if cycle_s < 0.88 and length_m / cycle_s > 1.5 and stride.movement.statistic_radps > 0.7 else "walk"


def read_labels(path: Path) -> list[Label]:
    """A table of start_s, end_s and activity, such as a corrected activity.csv."""
    from charset_normalizer import from_bytes

    lines = [line for line in str(from_bytes(path.read_bytes()).best() or "").splitlines() if line.strip()]
    delimiter = max(";\t,", key=lambda mark: bool(lines) and lines[-1].count(mark) >= 2)
    labels: list[Label] = []
    for number, row in enumerate(csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter), 1):
        cells = [cell.strip().lower() for cell in row if cell.strip()]
        try:
            start_s, end_s, activity = float(cells[0].replace(",", ".")), float(cells[1].replace(",", ".")), cells[2]
        except (IndexError, ValueError):
            if not labels or not cells:  # a title, the header or an empty row
                continue
            raise FootfallError(f"{path}: row {number} is not start_s, end_s, activity. Correct it.") from None
        if activity != "other":
            if activity not in LABELS or not start_s < end_s:
                raise FootfallError(
                    f"{path}: row {number} needs a start before its end, and one of {', '.join(LABELS)}. Correct it."
                )
            labels.append((start_s, end_s, activity))
    if not labels:
        raise FootfallError(f"{path}: it holds no labels. Give rows of start_s, end_s, activity.")
    return labels
