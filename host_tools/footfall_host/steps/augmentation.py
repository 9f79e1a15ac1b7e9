"""More walks than were recorded: synthetic people, and real walks as others might have made and recorded them."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from footfall.configuration import GRAVITY_MPS2
from footfall_host.steps.walks import RATE_HZ, LabelledWalk
from footfall_sim import walker

PLAIN_GAITS = ("walk", "walk", "walk", "walk_backward", "sidestep_left", "sidestep_right")


def synthetic_walk(seed: int) -> LabelledWalk:
    """About a minute of one person's steps, mixed with movements that go nowhere."""
    rng = np.random.default_rng([seed, 5])
    frailty = rng.uniform(0, 1) if rng.random() < 0.4 else 0.0
    route = [walker.stand(rng.uniform(0.3, 3))]
    for _ in range(11):
        route.append(_any_piece(rng, frailty))
        if rng.random() < 0.35:
            route.append(walker.stand(rng.uniform(0.3, 3)))
    route.append(walker.stand(1))
    walk = walker.simulate(route, walker.Person.random(seed, frailty), walker.Sensor.random(seed, RATE_HZ), seed)
    steps = walk.footfalls[walk.footfalls["locomotion"]]
    accel_mps2 = walk.recording.to_array()[:, 1:4].astype(np.float32)
    return LabelledWalk(accel_mps2, np.column_stack([steps["toe_off_s"], steps["heel_strike_s"]]))


def _any_piece(rng: np.random.Generator, frailty: float) -> walker.Piece:
    kind = rng.choice(["straight", "turn", "stairs", "in_place", "fall"], p=[0.42, 0.1, 0.12, 0.34, 0.02])
    if kind == "straight":
        gait = str(rng.choice(PLAIN_GAITS if frailty else walker.NINE_GAITS))
        return walker.straight(rng.uniform(2, 7) * walker.gaits.STYLES[gait].length_m * (1 - 0.65 * frailty), gait)
    if kind == "turn":
        return walker.turn(rng.choice([-1, 1]) * rng.uniform(60, 180), rng.uniform(0.4, 1.2))
    if kind == "stairs":
        return walker.stairs(int(rng.choice([-1, 1]) * 2 * rng.integers(2, 6)))
    if kind == "in_place":
        return walker.in_place(str(rng.choice(walker.IN_PLACE_GAITS)), rng.uniform(2, 7))
    return walker.fall(str(rng.choice(walker.routes.FALL_DIRECTIONS)), lying_s=2)


def as_another_person(walk: LabelledWalk, rng: np.random.Generator) -> LabelledWalk:
    """Quicker or slower, unevenly so; the slower, the gentler."""
    times_s, accel_mps2 = walk.received()
    slowness = np.exp(rng.uniform(-0.15, 0.5))
    knots_s = np.arange(0, times_s[-1] + 0.5, 0.25)
    stretched_s = np.cumsum(0.25 * slowness * np.exp(rng.normal(0, rng.uniform(0, 0.25), len(knots_s))))
    stretched_s -= stretched_s[0]
    source_s = np.interp(np.arange(0, np.interp(times_s[-1], knots_s, stretched_s), 1 / RATE_HZ), stretched_s, knots_s)

    # A resting foot reads gravity, and a foot rests more often than it does any other one thing.
    resting = np.median(accel_mps2, axis=0)
    resting *= GRAVITY_MPS2 / max(float(np.linalg.norm(resting)), 1e-3)
    gains = rng.uniform(0.6, 1.2) / slowness * np.exp(rng.normal(0, 0.15, 3))
    moving = _interpolated(source_s, times_s, accel_mps2 - resting) * gains
    unjudged_s = [(start, end) for start, end in np.interp(np.reshape(walk.unjudged_s, (-1, 2)), knots_s, stretched_s)]
    return LabelledWalk(resting + moving, np.interp(walk.swings_s, knots_s, stretched_s), unjudged_s)


def through_another_sensor(walk: LabelledWalk, rng: np.random.Generator) -> LabelledWalk:
    """Mounted otherwise, and perhaps badly calibrated, smoothed, clipped, slow or losing packets."""
    times_s, accel_mps2 = walk.received()
    accel_mps2 = accel_mps2 @ Rotation.from_quat(rng.normal(size=4)).as_matrix()
    accel_mps2 = accel_mps2 * rng.uniform(0.93, 1.09) + rng.normal(0, 0.2, 3)
    accel_mps2 += rng.normal(0, rng.uniform(0, 0.25), accel_mps2.shape)
    accel_mps2 = uniform_filter1d(accel_mps2, rng.choice([1, 1, 3, 5, 7]), axis=0)
    limit_mps2 = GRAVITY_MPS2 * rng.choice([2, 4, 8, 16], p=[0.2, 0.15, 0.15, 0.5])

    sampled_s = np.arange(0, times_s[-1], 1 / rng.choice([50, 60, 100, RATE_HZ], p=[0.1, 0.1, 0.3, 0.5]))
    if rng.random() < 0.3:  # packets go missing a few at a time
        packet = np.arange(len(sampled_s)) // rng.integers(1, 5)
        sampled_s = sampled_s[(rng.random(packet[-1] + 1) > rng.uniform(0, 0.25))[packet] | (packet == 0)]
    sampled = _interpolated(sampled_s, times_s, accel_mps2).clip(-limit_mps2, limit_mps2)
    accel_mps2 = _interpolated(np.arange(len(walk.accel_mps2)) / RATE_HZ, sampled_s, sampled)
    if rng.random() < 0.2:  # gaps too long to bridge
        for start in rng.integers(0, len(accel_mps2), len(accel_mps2) // 800):
            accel_mps2[start : start + rng.integers(8, 30)] = np.nan
    return replace(walk, accel_mps2=accel_mps2)


def _interpolated(at_s: np.ndarray, times_s: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(at_s, times_s, axis) for axis in values.T])
