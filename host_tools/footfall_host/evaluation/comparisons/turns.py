"""The turn methods against each other, all on the same movements of the foot."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from footfall_host.baselines import turn_hmm, turns
from footfall_host.evaluation.cases import Case
from footfall_host.evaluation.corners import TurnMatch, has_turn_truth, match_turns, true_turns
from footfall_host.evaluation.study import Study
from footfall_host.evaluation.tables import Cell, Table, percent
from footfall_host.evaluation.tracks import Track

METHODS = ("threshold", "merged", "board", "hmm-threes", "hmm-blocks", "pelt", "pelt-forest")

_RULES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "threshold": turns.threshold_turns,
    "merged": turns.merged_threshold_turns,
    "pelt": turns.pelt_turns,
    "pelt-forest": turns.pelt_forest_turns,
}
_BLOCKINGS = {"hmm-threes": turn_hmm.blocks_of_three, "hmm-blocks": turn_hmm.blocks_between_peaks}


def compare_turns(study: Study, methods: Sequence[str]) -> Iterator[Table]:
    tracks = study.tracks([case for case in study.cases if has_turn_truth(case.truth)])
    if not tracks:
        return
    matches: dict[Case, dict[str, TurnMatch]] = {case: {} for case in tracks}
    for method in methods:
        for case, found in _found_by(method, study, tracks).items():
            matches[case][method] = match_turns(found, case.truth)
    rows = [
        [*group, method, *_figures([member[method] for member in members])]
        for group, members in study.groups(matches)
        for method in methods
        if any(member[method].turns or member[method].false for member in members)
    ]
    columns = [*study.group_columns, "method", "turns", "missed", "false", "missed_pct", "false_pct", "angle_error_deg"]
    yield Table("turns", "Turn methods", columns, rows)


def _found_by(method: str, study: Study, tracks: dict[Case, Track]) -> dict[Case, np.ndarray]:
    if method == "board":
        return {case: track.turns for case, track in tracks.items()}
    if method in _RULES:
        return dict(zip(tracks, study.mapper(_RULES[method], [t.movements for t in tracks.values()]), strict=True))
    known = study.tracks([case for case in study.training if has_turn_truth(case.truth)])
    walks = {c: (t.movements, [(turn.start_s, turn.end_s) for turn in true_turns(c.truth)]) for c, t in known.items()}
    found: dict[Case, np.ndarray] = {}
    for tests, training in study.folds(tracks, walks):
        hmm = turn_hmm.fit_turn_hmm([walks[case] for case in training], _BLOCKINGS[method])
        found |= {case: hmm.turns(tracks[case].movements) for case in tests}
    return found


def _figures(matches: Sequence[TurnMatch]) -> list[Cell]:
    count, missed, false = (sum(getattr(match, name) for match in matches) for name in ("turns", "missed", "false"))
    errors_deg = [error for match in matches for error in match.angle_errors_deg]
    median_deg = float(np.median(errors_deg)) if errors_deg else None
    return [count, missed, false, percent(missed, count), percent(false, count), median_deg]
