"""A walk while it is being written: its moves so far, its truth so far, and where the foot has got to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from footfall_sim.walker import shapes
from footfall_sim.walker.gaits import ACTIVITY_OF_GAIT
from footfall_sim.walker.motion import Channel, Motion
from footfall_sim.walker.person import Person

FOOTFALL = np.dtype(
    [
        ("t_s", "f8"),  # when the foot is flat again
        ("position_m", "f8", 3),
        ("heel_off_s", "f8"),  # when it stopped being flat
        ("toe_off_s", "f8"),
        ("heel_strike_s", "f8"),  # the first contact, whichever part of the sole makes it
        ("length_m", "f8"),  # in plan
        ("heading_deg", "f8"),  # the way the walker faces, not wrapped
        ("clearance_m", "f8"),  # the sensor's greatest height above the higher of its two resting places
        ("gait", "U14"),
        ("activity", "U11"),
        ("locomotion", "?"),
    ]
)
RINGING_S = 0.16


class Span(NamedTuple):
    start_s: float
    end_s: float
    activity: str
    gait: str


class Turn(NamedTuple):
    start_s: float
    end_s: float
    angle_deg: float
    x_m: float  # where the walker is, half-way round
    y_m: float


class Fall(NamedTuple):
    start_s: float
    impact_s: float
    getting_up_s: float
    direction: str


class Script:
    def __init__(self, person: Person, seed: int) -> None:
        self.person = person
        self.rng = np.random.default_rng([seed, 3])
        self.motion = Motion()
        self.time_s = 0.0
        self.heading_rad = 0.0
        self.centre_m = 0j  # x + iy of the point between the heels
        self.pivot_m = 0.0
        self.footfalls = [np.empty(0, FOOTFALL)]
        self.spans: list[Span] = []
        self.turns: list[Turn] = []
        self.falls: list[Fall] = []
        self.motion.add(Channel.HEADING, shapes.SMOOTH, -2, -1, person.outward * np.radians(person.toe_out_deg))

    def advance(self, end_s: float, gait: str) -> None:
        """Move the clock on, and label the time that passed."""
        start_s = self.spans.pop().start_s if self.spans and self.spans[-1].gait == gait else self.time_s
        self.time_s = float(end_s)
        self.spans.append(Span(start_s, self.time_s, ACTIVITY_OF_GAIT[gait], gait))

    def pivot_for(self, pitch_rad: ArrayLike) -> np.ndarray:
        """A foot on the floor tips over its ball or over its heel."""
        return np.where(np.less(pitch_rad, 0), self.person.heel_to_ball_m, 0.0)

    def ready_to_tip(self, pitch_rad: float, start_s: float, end_s: float) -> None:
        """Move the pivot while the foot is flat, which moves nothing else."""
        pivot_m = float(self.pivot_for(pitch_rad))
        self.motion.add(Channel.PIVOT, shapes.SMOOTH, start_s, end_s, pivot_m - self.pivot_m)
        self.pivot_m = pivot_m

    def shake(self, at_s: ArrayLike, peak_mps2: ArrayLike) -> None:
        """The shoe rings after a blow."""
        start_s = np.asarray(at_s) - 0.005
        for channel, share in ((Channel.X, 0.4), (Channel.Y, 0.4), (Channel.PITCH, 3.0), (Channel.ROLL, 3.0)):
            duration_s = RINGING_S * self.rng.uniform(0.85, 1.15, start_s.shape)
            amount = self.rng.normal(0, share, start_s.shape) * peak_mps2 * duration_s**2
            self.motion.add(channel, shapes.RINGING, start_s, start_s + duration_s, amount)
        self.motion.add(
            Channel.Z, shapes.RINGING, start_s, start_s + RINGING_S, np.multiply(peak_mps2, -(RINGING_S**2))
        )

    def record(
        self, gait: str, heel_off_s: ArrayLike, toe_off_s: ArrayLike, heel_strike_s: ArrayLike, flat_s: ArrayLike
    ) -> None:
        """Note the times of some footfalls. Their places are read off the finished motion."""
        footfalls = np.zeros(np.size(flat_s), FOOTFALL)
        footfalls["t_s"], footfalls["heel_off_s"] = flat_s, heel_off_s
        footfalls["toe_off_s"], footfalls["heel_strike_s"] = toe_off_s, heel_strike_s
        footfalls["gait"], footfalls["activity"] = gait, ACTIVITY_OF_GAIT[gait]
        footfalls["locomotion"] = ACTIVITY_OF_GAIT[gait] not in ("in_place", "other")
        self.footfalls.append(footfalls)
