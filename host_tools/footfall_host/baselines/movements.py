"""The rows that the turn methods and the step-and-heading tracker work on."""

import numpy as np

# From one rest of the foot to the next: how far it yawed, left positive, and where the tracker has it landing.
MOVEMENT = np.dtype([(name, float) for name in ("start_s", "end_s", "turn_deg", "x_m", "y_m")])
TURN = np.dtype([(name, float) for name in ("start_s", "end_s", "angle_deg", "x_m", "y_m")])


def places_m(movements: np.ndarray) -> np.ndarray:
    """The start and then each landing, as complex numbers."""
    return np.insert(movements["x_m"] + 1j * movements["y_m"], 0, 0)
