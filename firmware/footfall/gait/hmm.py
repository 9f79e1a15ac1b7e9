"""A four-state discrete HMM in fixed point: the forward algorithm, and Viterbi with a fixed lag."""

from array import array
from math import log

import micropython
from micropython import const

PUSH_OFF = const(0)
SWING = const(1)
HEEL_STRIKE = const(2)
STANCE = const(3)
LEVELS = const(15)
PATH_LENGTH = const(14)  # Viterbi's lag: two bits a state, in a small int

# Probabilities are Q14, and at least 1 so that no observation is impossible. Costs are -ln p in Q8.
_ONE = const(1 << 14)

# The model: transitions by row, then emissions by row, then the cost of each.
_EMISSION = const(16)
_COSTS = const(76)

# The state, four values each, and then room for the next step's.
_FORWARD = const(0)
_COST = const(4)
_PATH = const(8)
_NEXT = const(12)


@micropython.viper
def _step(state: ptr32, model: ptr32, level: int) -> int:
    """Returns the most likely path, newest state in the lowest bits."""
    total = 0
    best = 0
    for to in range(4):
        reach = 0
        cheapest = 0x1000000
        path = 0
        for source in range(4):
            reach += state[_FORWARD + source] * model[4 * source + to]
            cost = state[_COST + source] + model[_COSTS + 4 * source + to]
            if cost < cheapest:
                cheapest = cost
                path = state[_PATH + source]
        emission = _EMISSION + LEVELS * to + level
        weight = ((reach + 4096) >> 13) * model[emission] + 1  # Q29
        total += weight
        state[_NEXT + _FORWARD + to] = weight
        state[_NEXT + _COST + to] = cheapest + model[_COSTS + emission]
        state[_NEXT + _PATH + to] = ((path & 0x3FFFFFF) << 2) | to
        if state[_NEXT + _COST + to] < state[_NEXT + _COST + best]:
            best = to

    shift = 0
    while (total >> shift) > 0xFFFF:
        shift += 1
    total >>= shift
    for to in range(4):
        state[_FORWARD + to] = ((state[_NEXT + _FORWARD + to] >> shift) * _ONE + (total >> 1)) // total
        state[_COST + to] = state[_NEXT + _COST + to] - state[_NEXT + _COST + best]
        state[_PATH + to] = state[_NEXT + _PATH + to]
    return state[_PATH + best]


class Hmm:
    """It starts in stance."""

    def __init__(self, transition: array, emission: array) -> None:
        probabilities = []
        for table, width in ((transition, 4), (emission, LEVELS)):
            for start in range(0, len(table), width):
                row = table[start : start + width]
                probabilities += [max(p / max(sum(row), 1.0), 1 / _ONE) for p in row]
        costs = [round(-256 * log(p)) for p in probabilities]
        self._model = array("i", [round(p * _ONE) for p in probabilities] + costs)
        self._state = array("i", [0, 0, 0, _ONE] + [0x10000, 0x10000, 0x10000, 0] + [0xFFFFFFF] * 4 + [0] * 12)
        self._path = 0xFFFFFFF

    def observe(self, level: int) -> None:
        self._path = _step(self._state, self._model, level)

    def decoded(self, lag: int) -> int:
        """The state `lag` observations ago, on the most likely path."""
        return (self._path >> (2 * lag)) & 3

    def probability(self, state: int) -> float:
        """Of the newest observation's state, given the observations so far."""
        return self._state[_FORWARD + state] / _ONE
