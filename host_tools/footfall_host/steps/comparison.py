"""The step counters side by side."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from footfall_host.errors import FootfallError
from footfall_host.steps import counters
from footfall_host.steps.training import ITERATIONS, SYNTHETIC_PEOPLE, Batches, training_walks
from footfall_host.steps.walks import LabelledWalk

if TYPE_CHECKING:
    from footfall.parameters import Parameters

Counter = Callable[[LabelledWalk], np.ndarray]

METHODS = ("lstm", "cnn", "mlp", "peaks", "zero-crossings")
RULES = {"peaks": counters.peak_steps, "zero-crossings": counters.zero_crossing_steps}

# A count belongs to a step from this long before its toe-off until this long after its heel strike.
EARLY_S, LATE_S = 0.25, 0.35


class StepScore(NamedTuple):
    method: str
    data: str
    steps: int
    missed: int
    false: int

    @property
    def right_pct(self) -> float | None:
        """100, less missed and false steps for each 100 true ones. None where there were no steps to count."""
        return 100 * (1 - (self.missed + self.false) / self.steps) if self.steps else None


def compare_step_methods(
    tests: Mapping[str, Sequence[LabelledWalk]],
    training: Sequence[LabelledWalk] = (),
    methods: Sequence[str] = METHODS,
    parameters: "Parameters | None" = None,
    *,
    seed: int = 0,
    iterations: int = ITERATIONS,
    synthetic_people: int = SYNTHETIC_PEOPLE,
) -> list[StepScore]:
    """A row for each method on each named set of walks.

    "lstm" is the firmware running `parameters`, or the defaults. The others are first fitted as it was: to synthetic
    walks and to `training`, which should share no person with `tests`.
    """
    for method in methods:
        if method not in METHODS:
            raise FootfallError(f"There is no step counter called {method!r}. Choose from {', '.join(METHODS)}.")
    rows = []
    for method in methods:
        counter = _fitted(method, training, parameters, seed, iterations, synthetic_people)
        rows += [StepScore(method, name, *tally(counter, walks)) for name, walks in tests.items()]
    return rows


def _fitted(
    method: str, walks: Sequence[LabelledWalk], parameters: "Parameters | None", seed: int, iterations: int, people: int
) -> Counter:
    if method == "lstm":
        from footfall.parameters import load

        return partial(counters.board_steps, parameters=parameters or load())
    if method in RULES:  # three settings need little data
        return _best_rule(RULES[method], list(training_walks(walks[::4], max(1, people // 12), seed)))
    from footfall_host.steps import networks

    batches = Batches(training_walks(walks, people, seed), seed)
    weights = networks.descend(method, batches.draw, iterations, seed, progress=None)
    return partial(counters.network_steps, name=method, weights=weights)


def _best_rule(rule: Callable[..., np.ndarray], walks: Sequence[LabelledWalk]) -> Counter:
    settings = product((0.04, 0.08, 0.16), (0.75, 1.5, 3.0), (0.45, 0.6, 0.75))
    candidates = [partial(rule, smoothing_s=a, height_mps2=b, spacing_s=c) for a, b, c in settings]
    return min(candidates, key=lambda counter: sum(tally(counter, walks)[1:]))


def tally(counter: Counter, walks: Sequence[LabelledWalk]) -> tuple[int, int, int]:
    """True, missed and false steps. Each true step pairs with one count at most, so errors never cancel."""
    steps = missed = false = 0
    for walk in walks:
        counted_s = counter(walk)
        paired, found = np.zeros(len(counted_s), bool), np.zeros(len(walk.swings_s), bool)
        free = 0
        for step, (toe_off_s, heel_strike_s) in enumerate(walk.swings_s):
            count = max(free, int(np.searchsorted(counted_s, toe_off_s - EARLY_S)))
            if count < len(counted_s) and counted_s[count] <= heel_strike_s + LATE_S:
                paired[count] = found[step] = True
                free = count + 1
        judged = walk.judged(walk.swings_s[:, 0]) & walk.judged(walk.swings_s[:, 1])
        steps += int(judged.sum())
        missed += int((judged & ~found).sum())
        false += int((walk.judged(counted_s) & ~paired).sum())
    return steps, missed, false
