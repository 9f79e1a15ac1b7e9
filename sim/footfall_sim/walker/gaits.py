"""What each gait's typical stride looks like. A stride is a rest, a push-off, a swing and a landing."""

from typing import NamedTuple

# The paper "SVM-based Motion Classification Using Foot-mounted IMU for ZUPT-aided INS" has these.
NINE_GAITS = (
    "walk",
    "fast_walk",
    "jog",
    "run",
    "sprint",
    "walk_backward",
    "jog_backward",
    "sidestep_left",
    "sidestep_right",
)
IN_PLACE_GAITS = ("march", "tap", "heel_raise", "leg_swing", "fidget")

# The values are names from `footfall.events.ACTIVITIES`.
ACTIVITY_OF_GAIT = {
    "still": "still",
    "walk": "walk",
    "fast_walk": "walk",
    "jog": "run",
    "run": "run",
    "sprint": "run",
    "walk_backward": "backward",
    "jog_backward": "backward",
    "sidestep_left": "sidestep",
    "sidestep_right": "sidestep",
    "stairs_up": "stairs_up",
    "stairs_down": "stairs_down",
    **dict.fromkeys(IN_PLACE_GAITS, "in_place"),
    "fall": "other",
}
GAITS = tuple(ACTIVITY_OF_GAIT)

# Which way the walker travels, left of the way they face.
BEARING_DEG = {"walk_backward": 180, "jog_backward": 180, "sidestep_left": 90, "sidestep_right": -90}


class Style(NamedTuple):
    length_m: float
    rest_s: float
    push_s: float
    swing_s: float
    landing_s: float
    push_rad: float  # pitch as the foot leaves: over the ball if negative, over the heel if positive
    strike_rad: float  # pitch as it lands, likewise
    droop_rad: float  # extra toes-down pitch in mid-swing
    lift_m: float
    shock_mps2: float
    sway_rad: float  # roll and twist
    squash_m: float  # how far the sole gives, which keeps the stance from being perfect


# fmt: off
STYLES = {
    #                       length rest  push  swing land  push   strike droop  lift  shock sway  squash
    "walk":           Style(1.35, 0.17, 0.36, 0.44, 0.18, -1.28,  0.48,  0.00, 0.045,  22, 0.15, 0.0005),
    "fast_walk":      Style(1.65, 0.08, 0.31, 0.40, 0.15, -1.42,  0.55,  0.00, 0.055,  38, 0.18, 0.0008),
    "jog":            Style(1.95, 0.02, 0.20, 0.45, 0.08, -0.85,  0.42,  0.78, 0.120,  65, 0.25, 0.0020),
    "run":            Style(2.65, 0.02, 0.17, 0.45, 0.07, -0.76,  0.48,  1.15, 0.220,  80, 0.25, 0.0028),
    "sprint":         Style(3.45, 0.02, 0.11, 0.41, 0.05, -0.56,  0.42,  1.55, 0.330, 105, 0.28, 0.0040),
    "walk_backward":  Style(1.00, 0.24, 0.26, 0.46, 0.30,  0.28, -0.65,  0.15, 0.040,  18, 0.09, 0.0004),
    "jog_backward":   Style(1.35, 0.03, 0.14, 0.43, 0.16, -0.20, -0.70,  0.25, 0.090,  50, 0.15, 0.0020),
    "sidestep_left":  Style(0.62, 0.32, 0.22, 0.40, 0.18, -0.32, -0.22,  0.08, 0.055,  22, 0.16, 0.0006),
    "sidestep_right": Style(0.62, 0.32, 0.22, 0.40, 0.18, -0.32, -0.22,  0.08, 0.055,  22, 0.16, 0.0006),
    "stairs_up":      Style(0.58, 0.22, 0.32, 0.42, 0.08, -0.82,  0.08,  0.32, 0.060,  50, 0.13, 0.0008),
    "stairs_down":    Style(0.58, 0.10, 0.30, 0.40, 0.12, -1.25, -0.34, -0.08, 0.040,  60, 0.17, 0.0010),
    "march":          Style(0.00, 0.28, 0.20, 0.48, 0.14, -0.32, -0.18,  0.30, 0.170,  30, 0.08, 0.0006),
}
# fmt: on
