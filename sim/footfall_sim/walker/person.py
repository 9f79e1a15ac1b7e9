"""How one walker differs from another."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Person:
    """Fields without a unit multiply the typical stride."""

    foot: str = "right"
    slowness: float = 1.0  # of every phase
    reach: float = 1.0  # stride length
    roll_over: float = 1.0  # pitch
    lift: float = 1.0
    shock: float = 1.0
    sway: float = 1.0
    irregularity: float = 1.0  # from stride to stride
    quirks: int | None = None  # seeds this person's own version of each gait
    toe_out_deg: float = 0.0
    heel_to_ball_m: float = 0.2
    lever_m: tuple[float, float, float] = (0.13, 0.0, 0.07)  # the sensor: forward of, left of and above the heel

    def __post_init__(self) -> None:
        if self.foot not in ("left", "right"):
            raise ValueError(f'foot must be "left" or "right", not {self.foot!r}')
        if not (self.slowness > 0 and self.reach > 0):
            raise ValueError("slowness and reach must be positive")

    @property
    def outward(self) -> int:
        """The sign of y on the outer side of the foot."""
        return 1 if self.foot == "left" else -1

    @classmethod
    def random(cls, seed: int, frailty: float = 0.0) -> "Person":
        """Someone else for each seed. A `frailty` of 1 is a slow, flat, uneven shuffle."""
        rng = np.random.default_rng([seed, 1])

        def around(healthy: float, frail: float, spread: float) -> float:
            return float((healthy + (frail - healthy) * frailty) * np.exp(spread * rng.uniform(-1, 1)))

        return cls(
            foot=str(rng.choice(["left", "right"])),
            slowness=around(1, 1.4, 0.13),
            reach=around(1, 0.35, 0.15),
            roll_over=around(1, 0.3, 0.15),
            lift=around(1, 0.5, 0.3),
            shock=around(1, 0.3, 0.7),
            sway=around(1, 0.7, 0.5),
            irregularity=around(1, 2.5, 0.4),
            quirks=seed,
            toe_out_deg=rng.uniform(0, 14),
            heel_to_ball_m=rng.uniform(0.17, 0.22),
            lever_m=(rng.uniform(0.05, 0.16), rng.uniform(-0.03, 0.03), rng.uniform(0.04, 0.09)),
        )
