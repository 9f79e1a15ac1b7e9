"""The filter against a textbook Kalman filter, and on each of its back ends, real ulab among them."""

import json
from array import array

import numpy as np
import pytest

from footfall.navigation import covariance, matrices_viper
from footfall.navigation.covariance import ATTITUDE, STATES, VELOCITY, Covariance
from footfall_sim.standins import viper
from footfall_sim.walker import Person, Sensor, simulate, stand, straight, turn
from support.tracks import frames_of, places_m, track
from support.wasm import run_with_ulab

# Runs unchanged on CPython and on MicroPython.
ONE_STEP = """
def one_step(case):
    c = Covariance()
    for index in range(144):
        c.matrix.values[index] = case["p"][index]
        c.transition.values[index] = case["f"][index]
    c.propagate()
    c.add_causes(case["causes"])
    sigmas2 = c.weigh(case["first"], case["residual"], case["variances"])
    return sigmas2, c.apply(), list(c.matrix.values)
"""


def random_case(seed):
    """Variances from 1e-8 to 100, as in a walk. ulab's own `inv` calls the smallest of them singular."""
    rng = np.random.default_rng(seed)
    sigmas = 10 ** rng.uniform(-4, 1, STATES)
    root = sigmas[:, None] * rng.normal(size=(STATES, 2 * STATES)) / 5
    first = (VELOCITY, ATTITUDE)[seed % 2]
    coupling = rng.normal(size=(STATES, STATES)) * (rng.random((STATES, STATES)) < 0.2) * sigmas[:, None] / sigmas
    return {
        "p": (root @ root.T).ravel().tolist(),
        "f": (np.eye(STATES) + coupling).ravel().tolist(),
        "causes": (rng.normal(size=(4, 9)) * sigmas[:9]).tolist(),
        "first": first,
        "residual": (rng.normal(size=3) * sigmas[first : first + 3]).tolist(),
        "variances": ((0.3 * sigmas[first : first + 3]) ** 2).tolist(),
    }


def assert_as_the_textbook(case, sigmas2, errors, after):
    p, f = (np.reshape(case[name], (STATES, STATES)) for name in "pf")
    causes = np.pad(case["causes"], ((0, 0), (0, 3)))
    p = f @ p @ f.T + causes.T @ causes
    h = np.eye(STATES)[case["first"] : case["first"] + 3]
    s = h @ p @ h.T + np.diag(case["variances"])
    gain = p @ h.T @ np.linalg.inv(s)
    sigmas = np.sqrt(np.diag(p))
    assert sigmas2 == pytest.approx(case["residual"] @ np.linalg.solve(s, case["residual"]), rel=1e-4)
    assert errors / sigmas == pytest.approx(gain @ case["residual"] / sigmas, abs=1e-4)
    expected = (np.eye(STATES) - gain @ h) @ p
    assert np.abs((np.reshape(after, p.shape) - expected) / np.outer(sigmas, sigmas)).max() < 1e-5


@pytest.fixture
def use_viper(monkeypatch):
    def switch():
        for name in ("Matrix", "multiply", "accumulate"):
            monkeypatch.setattr(covariance, name, getattr(matrices_viper, name))

    return switch


@pytest.fixture(scope="module")
def samples():
    route = [stand(1.5), straight(5), turn(90), straight(6, "jog"), stand(1)]
    return simulate(route, Person.random(4), Sensor.random(4)).recording.to_array()


@pytest.mark.parametrize("on_viper", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_step_is_the_textbook_kalman_step(seed, on_viper, use_viper):
    if on_viper:
        use_viper()
    scope = {"Covariance": Covariance}
    exec(ONE_STEP, scope)
    assert_as_the_textbook(case := random_case(seed), *scope["one_step"](case))


def test_a_step_on_real_ulab_is_the_textbook_kalman_step():
    cases = [random_case(seed) for seed in range(6)]
    script = f"""
import json
from footfall.navigation.covariance import Covariance
from footfall.navigation.matrices import ON_ULAB
assert ON_ULAB
{ONE_STEP}
print(json.dumps([one_step(case) for case in json.load(open("cases.json"))]))
"""
    results = json.loads(run_with_ulab(script, files={"cases.json": json.dumps(cases)}))
    for case, result in zip(cases, results, strict=True):
        assert_as_the_textbook(case, *result)


def test_both_back_ends_give_the_same_walk(samples, use_viper):
    on_ulab = places_m(track(samples))
    use_viper()
    assert places_m(track(samples)) == pytest.approx(on_ulab, abs=0.002)


def test_real_ulab_gives_the_same_walk(samples):
    start = """
from array import array
from footfall import parameters
from footfall.configuration import MPU_SCALE
from footfall.tracker import Tracker
tracker, frames, file = Tracker(parameters.load(), MPU_SCALE), array("h", range(6 * 200)), open("walk.bin", "rb")
"""
    feeds = ["tracker.feed(frames, file.readinto(frames) // 12)"] * (len(samples) // 200 + 1)
    end = "tracker.finish()\nprint([list(e[1:4]) for e in tracker.events if len(e) > 11 and e.locomotion])"
    found = json.loads(run_with_ulab(start, *feeds, end, files={"walk.bin": frames_of(samples).tobytes()}))
    assert np.array(found) / 1000 == pytest.approx(places_m(track(samples)), abs=0.002)


def test_compiled_and_interpreted_kernels_give_the_same_events(samples, monkeypatch):
    monkeypatch.setattr(viper, "HOT_AFTER_S", 0)
    track(samples)
    compiled = track(samples)

    def interpret(kernel, *arguments):
        kinds = kernel.function.__annotations__.values()
        return kernel.function(*(kind(argument) for kind, argument in zip(kinds, arguments, strict=False)))

    monkeypatch.setattr(viper.Kernel, "__call__", interpret)
    assert track(samples) == compiled


def test_a_pointer_into_floats_sees_their_bits():
    assert list(viper.ptr32(array("f", [1.0, -2.0]))) == [0x3F800000, -0x40000000]
