"""Synthetic walks as cases, so that there is something to measure and to train on with no recordings at all."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from footfall_host.evaluation.cases import Case, with_thirds_aside
from footfall_host.evaluation.truth import parse_truth
from footfall_sim import walker
from footfall_sim.recording import Recording
from footfall_sim.walker import Person, Piece, Sensor, Walk, in_place, stairs, stand, straight, turn

# Nobody is in both groups, and nothing shipped was fitted to the first.
_FIRST_TEST_SEED, _FIRST_TRAINING_SEED = 900_000, 800_000
TEST_PEOPLE, TRAINING_PEOPLE = 6, 12

_STAMPING_SHOCK = 9  # times an idle tap: a deliberate one reaches 16 g
_METRES_OF_GAIT = {"walk": 11, "fast_walk": 15, "jog": 21, "run": 29, "sprint": 38, "jog_backward": 14}


def _corners(rng: np.random.Generator) -> list[Piece]:
    route = [stand(3), straight(8)]
    for angle_deg in rng.permutation([90, 90, 90, 60, 135, 180]) * rng.choice([-1, 1], 6):
        route += [turn(float(angle_deg), rng.uniform(0.5, 1.4)), straight(rng.uniform(5, 10))]
    return [*route, stairs(12), straight(3), in_place("march", 5), straight(3), stairs(-12), straight(4), stand(2)]


def _nine_gaits(rng: np.random.Generator) -> list[Piece]:
    route = [stand(3), straight(5), stand(3)]
    for gait in rng.permutation(walker.NINE_GAITS).tolist():
        route += [straight(_METRES_OF_GAIT.get(gait, 7), gait), stand(2)]
    return route


def _going_nowhere(rng: np.random.Generator) -> list[Piece]:
    route = [stand(3)]
    for gait in rng.permutation(walker.IN_PLACE_GAITS).tolist():
        route += [in_place(gait, 5 if gait == "leg_swing" else 9), stand(1.5)]
    return route


_ROUTES: dict[str, Callable[[np.random.Generator], list[Piece]]] = {
    "corners": _corners,
    "gaits": _nine_gaits,
    "in-place": _going_nowhere,
}


def synthetic_tests(people: int = TEST_PEOPLE) -> list[Case]:
    return with_thirds_aside(_case(route, _FIRST_TEST_SEED + n, False) for route in _ROUTES for n in range(people))


def synthetic_training(people: int = TRAINING_PEOPLE) -> list[Case]:
    return [_case(route, _FIRST_TRAINING_SEED + n, True) for route in _ROUTES for n in range(people)]


def _walk(route: str, seed: int) -> Walk:
    frailty = 0.6 if route == "corners" and seed % 4 == 3 else 0.0
    person = Person.random(seed, frailty)
    if route == "in-place" and seed % 2:
        person = replace(person, shock=_STAMPING_SHOCK * person.shock)
    return walker.simulate(_ROUTES[route](np.random.default_rng(seed)), person, Sensor.random(seed), seed)


def _recording(route: str, seed: int) -> Recording:
    return _walk(route, seed).recording


def _case(route: str, seed: int, may_train: bool) -> Case:
    fields = {"set": f"synthetic-{route}", "subject": seed, "may_train": may_train} | truth_of(_walk(route, seed))
    return Case(f"{route}-{seed}", parse_truth(fields), partial(_recording, route, seed), synthetic=True)


def truth_of(walk: Walk) -> dict[str, Any]:
    """The contents of a synthetic walk's truth file."""
    spans = {
        "activities": [[float(span.start_s), float(span.end_s), span.activity] for span in walk.spans],
        "gaits": [[float(span.start_s), float(span.end_s), span.gait] for span in walk.spans],
    }
    strides = walk.footfalls[walk.footfalls["locomotion"]]
    if not len(strides):
        return spans | {"in_place": True}
    return spans | {
        "distance_m": walk.distance_m,
        "footfalls": [[0, 0, 0], *np.column_stack([strides["t_s"], strides["position_m"][:, :2]]).tolist()],
        "swings": np.column_stack([strides["toe_off_s"], strides["heel_strike_s"]]).tolist(),
        "turns": [[float(value) for value in corner[:3]] for corner in walk.turns],
    }
