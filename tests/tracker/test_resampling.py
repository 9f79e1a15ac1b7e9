import numpy as np
import pytest

from footfall_sim.ranges import find_ranges
from footfall_sim.recording import Recording
from footfall_sim.resampling import resample
from footfall_sim.walker import Sensor, simulate, stand, straight


def waves(t_s):
    return np.column_stack([t_s, *(np.sin(2 * np.pi * hz * t_s) for hz in range(1, 7))])


def resampled(samples):
    return np.concatenate(list(resample(Recording.from_array(samples))))


@pytest.mark.parametrize("rate_hz", [58.8, 100, 200, 204.8, 400, 1000])
def test_a_foots_frequencies_come_through_at_any_rate_with_jitter_and_repeats(rate_hz):
    t_s = np.arange(round(60 * rate_hz)) / rate_hz
    t_s[1:] += np.random.default_rng(0).uniform(-0.05, 0.05, len(t_s) - 1) / rate_hz
    found = resampled(waves(np.sort(np.r_[t_s, t_s[::50]])))
    assert len(found) == int(200 * t_s[-1]) + 1
    assert np.abs(found - waves(np.arange(len(found)) / 200)[:, 1:])[4:-4].max() < (0.015 if rate_hz < 100 else 0.004)


def test_a_brief_impact_at_a_high_rate_keeps_its_whole_impulse():
    samples = np.zeros((2000, 7))
    samples[:, 0], samples[1002, 3] = np.arange(2000) / 1000, 100
    assert resampled(samples)[:, 2].sum() / 200 == pytest.approx(0.1)


def test_a_long_gap_is_marked_and_a_short_one_bridged():
    t_s = np.arange(1000) / 100
    found = resampled(waves(np.delete(t_s, [*range(201, 206), *range(501, 600)])))
    assert np.flatnonzero(np.isnan(found[:, 0])).tolist() == list(range(1001, 1200))


@pytest.mark.parametrize(("accel_g", "gyro_dps"), [(2, 250), (2, 2000), (16, 300), (16, 2000)])
def test_clipping_levels_are_found_from_the_data(accel_g, gyro_dps):
    walk = simulate(
        [stand(1), straight(15), stand(1)], sensor=Sensor(100, accel_range_g=accel_g, gyro_range_dps=gyro_dps)
    )
    _, high = find_ranges(walk.recording).limits()
    assert (high[0] / 2048, high[3] / 16.4) == pytest.approx((accel_g, gyro_dps), rel=0.03)
