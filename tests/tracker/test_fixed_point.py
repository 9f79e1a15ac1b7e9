"""Each fixed-point kernel against float64."""

from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.transform import Rotation

from footfall.configuration import MPU_SCALE
from footfall.gait.features import Features
from footfall.gait.hmm import PATH_LENGTH, STANCE, Hmm
from footfall.gait.shoe import WINDOW_DELAY, Shoe
from footfall.gait.svm import Svm
from footfall.navigation import matrices_ulab, matrices_viper
from footfall.navigation import strapdown as sd
from footfall.parameters import load
from footfall.samples import RING_MASK
from footfall_host.training.fitting import hmm_tables
from footfall_host.training.support_vectors import MOST_VECTORS, fit_svm
from footfall_sim.replay import quantise
from footfall_sim.walker import Sensor, simulate, stand, straight, turn
from support.tracks import blocks

ACCEL, GYRO, PERIOD = MPU_SCALE.accel_mps2_per_count, MPU_SCALE.gyro_radps_per_count, 1 / 200


@pytest.fixture(scope="module")
def counts():
    route = [stand(0.5), straight(3), turn(90), straight(12, "sprint"), stand(0.5)]
    return quantise(simulate(route, sensor=Sensor(mounting_deg=(40, 25, -70))).recording.to_array()[:, 1:]).astype(int)


def float_attitudes(counts, bias_radps):
    rates = (counts[:, 3:] + np.vstack([np.zeros(3), counts[:-1, 3:]])) / 2 * GYRO - bias_radps
    attitudes = [Rotation.identity()]
    for step in Rotation.from_rotvec(rates * PERIOD):
        attitudes.append(attitudes[-1] * step)
    return Rotation.concatenate(attitudes[1:])


def test_strapdown_agrees_with_float64(counts):
    bias_radps, correction = np.array([0.02, -0.3, 0.001]), np.array([3.25, -7.5, 0.0625])
    attitudes = float_attitudes(counts, bias_radps)
    force = attitudes.apply(counts[:, :3] + correction) * ACCEL
    strapdown, first, intervals = None, 0, 0
    for samples, start in blocks(counts):
        if strapdown is None:
            strapdown = sd.Strapdown(samples, MPU_SCALE)
            strapdown.set_gyro(bias_radps, PERIOD)
            strapdown.set_accel_bias(correction)
        strapdown.advance(end := start + 20)
        found = Rotation.from_quat(np.roll(strapdown.attitude(), -1))
        assert (found * attitudes[end - 1].inv()).magnitude() < 3e-4
        if end - first == 200:
            velocity = np.cumsum(force[first:end], axis=0) * PERIOD
            sums = np.array(strapdown.sums, float)
            assert sums[sd.VELOCITY :][:3] * ACCEL * PERIOD / 4 == pytest.approx(velocity[-1], abs=3e-3)
            assert sums[sd.POSITION :][:3] * ACCEL * PERIOD**2 * 4 == pytest.approx(velocity.sum(0) * PERIOD, abs=2e-3)
            turned = attitudes[first:end].as_matrix().sum(axis=0).ravel()
            assert sums[sd.ROTATION_SUM :][:9] / 16384 == pytest.approx(turned, abs=0.05)
            strapdown.start_interval()
            first, intervals = end, intervals + 1
    assert intervals >= 4


@pytest.mark.parametrize("rate_counts", [1, -1, 7, 30000])
def test_a_steady_turn_gathers_no_rounding_bias(rate_counts):
    counts = np.tile([0, 0, 2048, 0, 0, rate_counts], (4000, 1))
    strapdown = None
    for samples, start in blocks(counts):
        if strapdown is None:
            strapdown = sd.Strapdown(samples, MPU_SCALE)
            strapdown.set_gyro([0, 0, 0], PERIOD)
        strapdown.advance(start + 20)
        strapdown.start_interval()
    angle = (len(counts) - 0.5) * rate_counts * GYRO * PERIOD
    miss = Rotation.from_quat(np.roll(strapdown.attitude(), -1)) * Rotation.from_rotvec([0, 0, -angle])
    assert miss.magnitude() < 2e-5 + 2e-4 * abs(angle)


def test_shoe_statistic_agrees_with_its_definition(counts):
    shoe, compared = None, 0
    for samples, start in blocks(counts):
        if shoe is None:
            shoe = Shoe(samples, MPU_SCALE)
            shoe.set_rest([0.01, 0.0, -0.02], 2048)
        shoe.measure(start, 20)
        window = counts[start + 10 : start + 20]
        accel, gyro = window[:, :3] * ACCEL, window[:, 3:] * GYRO - [0.01, 0.0, -0.02]
        away = accel - 9.80665 * accel.mean(0) / np.linalg.norm(accel.mean(0))
        expected = np.sqrt(((away / 2) ** 2 + gyro**2).sum(axis=1).mean())
        found = np.sqrt(shoe.statistic[(start + 19 - WINDOW_DELAY) & RING_MASK] * shoe.radps2_per_unit)
        assert min(found, 35) == pytest.approx(min(expected, 35), rel=0.03, abs=0.015)
        compared += 1
    assert compared > 40


def test_window_features_agree_with_numpy(counts):
    features = None
    for samples, start in blocks(counts[:600]):
        features = features or Features(samples, MPU_SCALE)
        features.add_block(start)
        if start % 100 == 80:
            found = features.close_window([0, 0, 0], 1.0, (0.0, 0.0))
    accel, gyro = counts[400:600, :3] * ACCEL, counts[400:600, 3:] * GYRO
    expected = [
        np.log(1 + accel.mean(0) @ accel.mean(0)) / 2,
        np.log(2 + accel.var(0).sum()) / 2,
        np.log(1 + (accel**2).sum(1).mean()) / 2,
        np.linalg.norm(gyro.mean(0)),
        np.log(0.1 + gyro.var(0).sum()) / 2,
    ]
    assert found[:5] == pytest.approx(expected, abs=2e-3)


@given(st.lists(st.integers(0, 14), min_size=1, max_size=60))
def test_forward_and_viterbi_agree_with_float64(levels):
    parameters = load()
    transition, emission = hmm_tables(parameters)
    hmm = Hmm(parameters["hmm_transition"], parameters["hmm_emission"])
    forward = np.eye(4)[STANCE]
    costs, paths = np.where(forward, 0, np.inf), [[] for _ in range(4)]
    for level in levels:
        hmm.observe(level)
        forward = forward @ transition * emission[:, level]
        forward /= forward.sum()
        assert [hmm.probability(state) for state in range(4)] == pytest.approx(forward, abs=0.03)
        through = costs[:, None] - np.log(transition)
        costs, paths = (
            through.min(0) - np.log(emission[:, level]),
            [[*paths[through[:, s].argmin()], s] for s in range(4)],
        )
    # Paths can tie, so the decoded one must cost what the best one does.
    best = paths[costs.argmin()]
    lag = min(len(levels), PATH_LENGTH)
    decoded = [hmm.decoded(back) for back in reversed(range(lag))]
    costs = np.where(np.eye(4)[STANCE], 0, np.inf)
    for step, level in enumerate(levels, lag - len(levels)):
        costs = (costs[:, None] - np.log(transition)).min(0) - np.log(emission[:, level])
        if step >= 0:
            costs = np.where(np.arange(4) == decoded[step], costs, np.inf)
    best_cost = -np.log(transition[[STANCE, *best[:-1]], best] * emission[best, levels]).sum()
    assert costs.min() == pytest.approx(best_cost, abs=0.05)


@pytest.mark.parametrize("classes", [2, 3, 6])
def test_the_boards_svm_agrees_with_scikit_learn(classes):
    rng = np.random.default_rng(classes)
    labels = rng.integers(classes, size=1500)
    features = (1.5 * rng.normal(size=(classes, 5))[labels] + rng.normal(size=(1500, 5))) * [1, 10, 0.1, 3, 1] + 7
    fitted = fit_svm(features[:1000], 2 + labels[:1000])
    board = Svm(fitted.tables("svm"), "svm")
    found = np.array([board.classify(row) for row in features[1000:].tolist()])
    assert fitted.model.n_support_.sum() <= MOST_VECTORS
    assert (found == fitted.predict(features[1000:])).mean() >= 0.995
    assert (found == 2 + labels[1000:]).mean() > 0.6


SIZES = st.floats(2.0**-40, 2.0**40, width=32)
VALUES = st.one_of(st.just(0.0), SIZES, SIZES.map(lambda size: -size))


@pytest.mark.parametrize("back_end", [matrices_viper, matrices_ulab])
@given(
    arrays(np.float32, (4, 5), elements=VALUES), arrays(np.float32, (4, 5), elements=VALUES), st.sampled_from([1, -1])
)
def test_matrix_back_ends_agree_with_float64(back_end, a, b, sign):
    def matrix(values):
        made = back_end.Matrix(*values.shape)
        made.values[:] = array("f", values.ravel())
        return made

    out = back_end.Matrix(4, 4)
    back_end.multiply(out, matrix(a), matrix(b))
    wide_a, wide_b = a.astype(float), b.astype(float)
    assert np.all(abs(np.reshape(out.values, (4, 4)) - wide_a @ wide_b.T) <= 4e-7 * abs(wide_a) @ abs(wide_b).T)

    start = b[:, :4] + b[:, :4].T
    out = matrix(start)
    back_end.accumulate(out, matrix(a), matrix(a), sign)
    bound = 4e-7 * (abs(start) + abs(wide_a) @ abs(wide_a).T)
    assert np.all(abs(np.reshape(out.values, (4, 4)) - (start + sign * wide_a @ wide_a.T)) <= bound)
