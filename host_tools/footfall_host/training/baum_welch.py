"""Baum-Welch for a discrete HMM, and the gait model that it starts from."""

from collections.abc import Sequence

import numpy as np

START = np.array([0.85, 0.05, 0.05, 0.05])  # a walk begins from stance, so with a push-off

# Zhang, Liu, Yang and Xing (2015): the initial transitions, and their Table 1 in percent. States are push-off,
# swing, heel strike and stance.
PAPER_TRANSITION = np.roll(np.eye(4), 1, axis=1) * 0.8 + 0.05
_PAPER_EMISSION_PERCENT = np.array(
    [
        [72.3, 9.23, 1.54, 0, 0, 1.54, 0, 7.69, 7.69, 0, 0, 0, 0, 0, 0],
        [12.3, 1.54, 0, 0, 0, 0, 1.54, 0, 0, 0, 3.08, 1.54, 1.54, 73.85, 6.15],
        [0, 0, 7.69, 43.08, 30.77, 1.54, 0, 0, 0, 1.54, 0, 1.54, 1.54, 12.31, 0],
        [0, 1.52, 1.52, 7.58, 4.55, 0, 0, 24.2, 60.6, 0, 0, 0, 0, 0, 0],
    ]
)
# The paper's levels are in a figure, so these are derived from its tables and its peak rates: push-off falls in the
# first two, heel strike in the next three, stance in the eighth and ninth, and swing in the last but one.
LEVEL_EDGES_RADPS = np.array([-7.0, -5.8, -4.8, -3.8, -2.9, -2.1, -1.4, -0.5, 0.6, 1.3, 2.2, 3.2, 4.2, 7.5])

# A stumble breaks the order of the phases far more often than a phase shows another's rate.
TRANSITION_FLOOR, EMISSION_FLOOR = 0.02, 0.0005


def floored(table: np.ndarray, floor: float) -> np.ndarray:
    """Rows that sum to one, with nothing impossible."""
    table = np.maximum(table / table.sum(axis=1, keepdims=True), floor)
    return np.asarray(table / table.sum(axis=1, keepdims=True))


PAPER_EMISSION = floored(_PAPER_EMISSION_PERCENT, EMISSION_FLOOR)


def expected_counts(
    levels: Sequence[int], transition: np.ndarray, emission: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """One sequence's expected transitions and emissions, and its log-likelihood, by scaled forward-backward."""
    likelihoods = emission[:, levels].T
    forward, backward, scales = np.empty_like(likelihoods), np.ones_like(likelihoods), np.empty(len(levels))
    reach = START
    for step, likelihood in enumerate(likelihoods):
        scales[step] = reach @ likelihood
        forward[step] = reach * likelihood / scales[step]
        reach = forward[step] @ transition
    for step in range(len(levels) - 1, 0, -1):
        backward[step - 1] = transition @ (likelihoods[step] * backward[step]) / scales[step]
    transitions = transition * (forward[:-1].T @ ((likelihoods * backward)[1:] / scales[1:, None]))
    emissions = (forward * backward).T @ np.eye(emission.shape[1])[levels]
    return transitions, emissions, float(np.log(scales).sum())


def baum_welch(
    sequences: Sequence[Sequence[int]],
    transition: np.ndarray,
    emission: np.ndarray,
    iterations: int,
    prior_count: float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Each starting row also counts as `prior_count` observations, so that a short walk only nudges it."""
    priors = prior_count * transition, prior_count * emission
    for _ in range(iterations):
        counts = [expected_counts(levels, transition, emission) for levels in sequences if len(levels)]
        transition, emission = (priors[part] + sum(count[part] for count in counts) for part in (0, 1))
        transition, emission = floored(transition, 0.0), floored(emission, 0.0)
    return transition, emission


def log_likelihood(sequences: Sequence[Sequence[int]], transition: np.ndarray, emission: np.ndarray) -> float:
    """Per observation."""
    total = sum(expected_counts(levels, transition, emission)[2] for levels in sequences if len(levels))
    return total / max(sum(map(len, sequences)), 1)
