"""A foot's motion, as a sum of smooth moves on a few channels."""

from collections import defaultdict
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from footfall_sim.walker.shapes import Shape


class Channel(IntEnum):
    """Metres and radians. The first five carry the footprint; the rest turn the foot on it."""

    X = 0
    Y = 1
    Z = 2
    HEADING = 3  # of the footprint, left positive
    SLOPE = 4  # uphill is positive
    PIVOT = 5  # the point of the sole that the foot turns about, forward of the heel
    TWIST = 6  # toes left
    PITCH = 7  # toes up
    ROLL = 8  # left edge up


class Motion:
    def __init__(self) -> None:
        self._moves: dict[Shape, list[np.ndarray]] = defaultdict(list)

    def add(self, channel: Channel, shape: Shape, start_s: ArrayLike, end_s: ArrayLike, amount: ArrayLike) -> None:
        """Add one move, or an array of them."""
        moves = np.array(np.broadcast_arrays(channel, start_s, end_s, amount), dtype=float).reshape(4, -1)
        self._moves[shape].append(moves[:, moves[3] != 0])

    def at(self, times_s: np.ndarray) -> np.ndarray:
        """Each channel's value, rate and acceleration at rising times: shape (channels, 3, times)."""
        count = len(times_s)
        under_way = np.zeros((3, len(Channel) * count))
        finished = np.zeros((len(Channel), count + 1))
        for shape, batches in self._moves.items():
            if len(batches) > 1:
                batches[:] = [np.concatenate(batches, axis=1)]
            channel, start_s, end_s, amount = batches[0]
            channel = channel.astype(int)
            first, last = np.searchsorted(times_s, batches[0][1:3])
            if shape.final:
                np.add.at(finished, (channel, last), amount * shape.final)

            # One entry for each sample of each move.
            live = np.flatnonzero(last > first)
            lengths = (last - first)[live]
            move = np.repeat(live, lengths)
            sample = np.arange(len(move)) + np.repeat(last[live] - np.cumsum(lengths), lengths)
            duration_s = end_s[move] - start_s[move]
            progress = (times_s[sample] - start_s[move]) / duration_s
            cell, gain = channel[move] * count + sample, amount[move]
            for order, derivative in enumerate(shape.derivatives):
                np.add.at(under_way[order], cell, gain * derivative(progress))
                gain = gain / duration_s
        channels = under_way.reshape(3, len(Channel), count).swapaxes(0, 1)
        channels[:, 0] += finished.cumsum(axis=1)[:, :count]
        return channels
