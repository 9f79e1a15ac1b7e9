"""What `footfall evaluate --compare` offers. Each yields nothing if no recording has the truth that it needs."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from footfall_host.evaluation.comparisons import gaits, gates, steps, tracking, turns
from footfall_host.evaluation.confusion import Confusion
from footfall_host.evaluation.study import Study
from footfall_host.evaluation.tables import Table


class Comparison(NamedTuple):
    run: Callable[[Study, Sequence[str]], Iterator[Table | Confusion]]
    needs: str  # in a truth file
    methods: Sequence[str] = ()
    slow_methods: Sequence[str] = ()  # run only when named


_PLACES = '"footfalls", "path", "in_place", or "distance_m" with "closed_loop" or "straight_line"'

COMPARISONS = {
    "tracking": Comparison(tracking.compare_parameters, f'"activities", "swings", "u_turn", {_PLACES}'),
    "detectors": Comparison(tracking.compare_detectors, _PLACES, tracking.DETECTORS),
    "step-and-heading": Comparison(tracking.compare_step_and_heading, _PLACES, tracking.RECKONINGS),
    "turns": Comparison(turns.compare_turns, '"u_turn", "turns" or "footfalls"', turns.METHODS),
    "gates": Comparison(gates.compare_gates, '"activities", "in_place" or "footfalls"', gates.METHODS),
    "gaits": Comparison(gaits.compare_gaits, '"gaits", or "footfalls" with an "activity" of walk or run'),
    "steps": Comparison(steps.compare_steps, '"swings" or "in_place"', steps.METHODS, steps.SLOW_METHODS),
}
