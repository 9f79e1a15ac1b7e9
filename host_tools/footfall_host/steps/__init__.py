"""Step counting from acceleration alone: training the board's network, and comparing it with simpler methods."""

from footfall_host.steps.comparison import METHODS, StepScore, compare_step_methods
from footfall_host.steps.training import fit_step_network
from footfall_host.steps.walks import LabelledWalk, labelled_by_tracker, walk_from_truth

__all__ = [
    "METHODS",
    "LabelledWalk",
    "StepScore",
    "compare_step_methods",
    "fit_step_network",
    "labelled_by_tracker",
    "walk_from_truth",
]
