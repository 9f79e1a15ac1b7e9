"""A recording's true turns, and how reported turns match them."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from footfall_host.evaluation.truth import EDGE_S, Truth

# A footfall's bend is the angle between the chords that reach this far back and ahead.
_CHORD_M = 2.0
_BEND_DEG = 25.0
_CORNER_DEG = 60.0
_LEAST_U_TURN_DEG = 120.0


@dataclass(frozen=True)
class TrueTurn:
    start_s: float
    end_s: float
    angle_deg: float  # NaN for a U-turn, whose side the truth does not give
    doubtful: bool = False  # a slight bend, which is neither missed nor false


@dataclass(frozen=True)
class TurnMatch:
    turns: int
    missed: int
    false: int
    angle_errors_deg: list[float]


def has_turn_truth(truth: Truth) -> bool:
    return bool(truth.u_turn) or truth.turns is not None or (truth.footfalls is not None and truth.footfalls_complete)


def true_turns(truth: Truth) -> list[TrueTurn]:
    if truth.u_turn:
        return [TrueTurn(*truth.u_turn, np.nan)]
    if truth.turns is not None:
        return [TrueTurn(*row) for row in truth.turns.tolist()]
    return [] if truth.footfalls is None else corners_of(truth.footfalls)


def corners_of(footfalls: np.ndarray) -> list[TrueTurn]:
    """Each run of footfalls at which the route bends one way, from the footfall before it to the one after."""
    times_s, places = footfalls[:, 0], footfalls[:, 1] + 1j * footfalls[:, 2]
    along_m = np.insert(abs(np.diff(places)), 0, 0).cumsum()
    behind, ahead = (np.interp(along_m + reach_m, along_m, places) for reach_m in (-_CHORD_M, _CHORD_M))
    bends_deg = np.angle((ahead - places) * (places - behind).conj(), deg=True)
    sides = np.sign(bends_deg) * (abs(bends_deg) > _BEND_DEG)
    sides[[0, -1]] = 0
    corners = []
    for side, run in groupby(range(len(sides)), sides.__getitem__):
        if side:
            first, *_, last = 2 * list(run)
            legs = np.diff([behind[first], *places[first : last + 1], ahead[last]])
            angle_deg = np.angle(legs[1:] * legs[:-1].conj(), deg=True).sum()
            near_an_end = along_m[last] < _CHORD_M or along_m[first] > along_m[-1] - _CHORD_M
            doubtful = bool(near_an_end or abs(bends_deg[first : last + 1]).max() < _CORNER_DEG)
            corners.append(TrueTurn(times_s[first - 1], times_s[last + 1], angle_deg, doubtful))
    return corners


def match_turns(turns: np.ndarray, truth: Truth) -> TurnMatch:
    """A true turn takes the largest reported turn that overlaps it and fits. A second report of it is false."""
    first_s, last_s = truth.labelled
    turns = turns[(turns["end_s"] > first_s) & (turns["start_s"] < last_s - EDGE_S)]
    angles_deg, taken, excused = turns["angle_deg"], np.zeros(len(turns), bool), np.zeros(len(turns), bool)
    count, errors_deg = 0, []
    for true in true_turns(truth):
        u_turn = np.isnan(true.angle_deg)
        fits = abs(angles_deg) > _LEAST_U_TURN_DEG if u_turn else angles_deg * true.angle_deg > 0
        fits &= (turns["start_s"] < true.end_s) & (turns["end_s"] > true.start_s)
        if true.doubtful:
            excused |= fits
            continue
        count += 1
        if (fits & ~taken).any():
            best = np.argmax(abs(angles_deg) * (fits & ~taken))
            taken[best] = True
            errors_deg.append(float(abs(abs(angles_deg[best]) - (180 if u_turn else abs(true.angle_deg)))))
    return TurnMatch(count, count - len(errors_deg), int(np.count_nonzero(~taken & ~excused)), errors_deg)
