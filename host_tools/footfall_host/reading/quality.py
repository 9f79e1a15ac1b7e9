"""Faults of a recording that can be seen before it is tracked."""

import itertools
from collections.abc import Iterator

import numpy as np

from footfall_host.errors import FootfallError
from footfall_host.reading import limits
from footfall_host.reading.motion import Swings, moving, size
from footfall_host.reading.notes import Notes

LOWEST_HZ = 40
GOOD_HZ = 100
CLOCK_SLACK = 0.97  # a logger set to 100 Hz may run at 98
MANY_LOST = 0.05
BOUNCE_G = 0.05
BOUNCING_S = 8.0
SLOWEST_FOOT_RADPS = 0.7  # a frail synthetic sidestep peaks at 0.84, the gentlest public recording at 1.1
FEWEST_SWINGS = 3
# Acceleration left over by a swing, in g. Real walks typically leave 0.04, or 0.7 with a mirrored gyro.
SURELY_FITS = 0.1
MAY_FIT = 0.2
# No wrong map betters the true one by more than 1.7 times in the public recordings.
BETTER_BY = 2.5
AXIS_MAPS = np.array(
    [
        np.eye(3)[list(order)] * np.array(signs)[:, None]
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)
WRONG_SCALES = (1 / 57.3, 1 / 16.4, 1 / 8, 1 / 4, 1 / 2, 2 / 3, 1.5, 2, 4, 8, 16.4, 57.3, 1000)


def check_rate(period_s: float, notes: Notes) -> None:
    rate_hz = 1 / period_s
    if rate_hz < LOWEST_HZ * 0.995:
        raise FootfallError(
            f"the sample rate is {rate_hz:.3g} Hz, and under {LOWEST_HZ} Hz a step cannot be followed. Record at "
            f"{GOOD_HZ} Hz or more. If that rate is wrong, give --time-unit, or --columns t=none with --rate HZ."
        )
    if rate_hz < GOOD_HZ * CLOCK_SLACK:
        notes.warn(
            f"The sample rate is {rate_hz:.3g} Hz. Under {GOOD_HZ} Hz the heel strike falls between samples and the "
            "track drifts more; record at 200 Hz if you can."
        )


def check_on_foot(head: np.ndarray, period_s: float, gravity: float, gyro_scale: float, notes: Notes) -> None:
    """A phone held out ahead turns so little that the tracker would take its bounces for stances."""
    turning = size(head[moving(head, period_s, gravity, BOUNCE_G), 4:7]) * gyro_scale
    if len(turning) * period_s > BOUNCING_S and np.quantile(turning, 0.98) < SLOWEST_FOOT_RADPS:
        notes.warn(
            "No true stances can be found: the sensor bounces, but turns far less than a walking foot, as a phone "
            "in the hand does. Fix it to the foot. If it was there, check --gyro-unit."
        )


def check_agreement(swings: Swings, gyro_scale: float, unit_was_guessed: bool, notes: Notes) -> None:
    """Speaks only when the steps fit badly as they are, and fit well with other axes or another scale."""
    if swings.count < FEWEST_SWINGS:
        return
    as_read = swings.misfit(gyro_scale * np.eye(3)[None])[0]
    if as_read < SURELY_FITS:
        return
    maps = np.concatenate([AXIS_MAPS, [factor * np.eye(3) for factor in WRONG_SCALES]])
    misfits = swings.misfit(gyro_scale * maps)
    best = int(misfits.argmin())
    if misfits[best] > min(MAY_FIT, as_read / BETTER_BY):
        return
    if best >= len(AXIS_MAPS):
        factor = WRONG_SCALES[best - len(AXIS_MAPS)]
        finding = f"steps fit the accelerometer only if the gyro's turns are about {factor:.3g} times what was read"
        if unit_was_guessed and not 0.1 < factor < 10:
            raise FootfallError(f"the gyro has no unit, and the {finding}. Give --gyro-unit or --gyro-range.")
        notes.warn(
            f"The {finding}, so its unit, its range or the rate is wrong. Check --gyro-unit, --gyro-range and --rate."
        )
    elif misfits[_MIRRORED] < 1.3 * misfits[best]:
        notes.warn(
            "The axes look left-handed: the gyro turns the opposite way to the accelerometer. Flip the axis that the "
            "logger mirrors, such as --columns az=-az,gz=-gz. If the track then turns the wrong way, use "
            "--columns gx=-gx,gy=-gy,gz=-gz instead."
        )
    else:
        notes.warn(
            "The gyro's axes do not match the accelerometer's, so the track will be wrong. "
            f"The steps fit best with --columns {_as_columns(maps[best])}."
        )


_MIRRORED = next(index for index, axes in enumerate(AXIS_MAPS) if np.array_equal(axes, -np.eye(3)))


def _as_columns(axes: np.ndarray) -> str:
    sources = [f"{'-' * bool(row.sum() < 0)}g{'xyz'[np.abs(row).argmax()]}" for row in axes]
    return ",".join(f"g{axis}={source}" for axis, source in zip("xyz", sources, strict=True))


def watched(chunks: Iterator[np.ndarray], period_s: float, notes: Notes) -> Iterator[np.ndarray]:
    """Passes the samples on, and at the end says whether many were lost."""
    count, end_s, in_gaps_s, longest_s = 0, 0.0, 0.0, 0.0
    for samples in chunks:
        steps = np.diff(samples[:, 0], prepend=end_s)
        count, end_s, longest_s = count + len(samples), samples[-1, 0], max(longest_s, steps.max())
        # Stamps rounded to a millisecond skip one now and then with nothing lost.
        in_gaps_s += np.sum(steps[steps > max(1.6 * period_s, 0.0021)] - period_s)
        if end_s > limits.DURATION_S:
            raise FootfallError(
                f"its times span over {limits.DURATION_S // 86_400} days, the limit. Split it, or check --time-unit."
            )
        yield samples
    # Jitter makes gaps too, but loses nothing overall.
    lost_s = min(in_gaps_s, end_s - (count - 1) * period_s)
    if lost_s > MANY_LOST * end_s > 0:
        notes.warn(
            f"About {lost_s / end_s:.0%} of the samples were lost (the longest gap is {longest_s:.2f} s), so the "
            "track will drift more. Log to the sensor's own memory, or bring its receiver closer."
        )
