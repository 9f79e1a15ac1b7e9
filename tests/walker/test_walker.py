from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from footfall.events import ACTIVITIES
from footfall_sim.walker import (
    ACTIVITY_OF_GAIT,
    GAITS,
    IN_PLACE_GAITS,
    NINE_GAITS,
    Person,
    Sensor,
    curve,
    demo_walk,
    fall,
    in_place,
    ramp,
    simulate,
    stairs,
    stand,
    straight,
    turn,
)

G = 9.80665
PIECES = {
    **{gait: straight(4, gait) for gait in NINE_GAITS},
    **{gait: in_place(gait, 2) for gait in IN_PLACE_GAITS},
    "stairs_up": stairs(5),
    "stairs_down": stairs(-4),
    "fall": fall("sideways", lying_s=0.2),
    "turn": turn(-180),
    "ramp": ramp(4, 0.6),
}


def dead_reckon(samples, attitude):
    """A plain strapdown that knows nothing of the walker."""
    t, force, rate = samples[:, 0], samples[:, 1:4], samples[:, 4:]
    turns = Rotation.from_rotvec((rate[1:] + rate[:-1]) / 2 * np.diff(t)[:, None]).as_matrix()
    matrices = [attitude.as_matrix()]
    for step in turns:
        matrices.append(matrices[-1] @ step)
    acceleration = np.einsum("nij,nj->ni", matrices, force) - [0, 0, G]
    velocity = cumulative_trapezoid(acceleration, t, axis=0, initial=0)
    return cumulative_trapezoid(velocity, t, axis=0, initial=0), velocity, Rotation.from_matrix(matrices)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(PIECES)))
def test_integrating_the_readings_gives_the_true_pose(seed, name):
    sensor = Sensor.perfect(3000, mounting_deg=(20 * seed, 50, -110))
    walk = simulate([stand(0.1), turn(40), PIECES[name], stand(0.2)], Person.random(seed), sensor, seed)
    truth = walk.pose(walk.times_s)
    position, velocity, attitude = dead_reckon(walk.recording.to_array(), truth.attitude[0])
    assert np.abs(position - truth.position_m).max() < 0.005
    assert np.abs(velocity - truth.velocity_mps).max() < 0.003
    assert (attitude.inv() * truth.attitude).magnitude().max() < 1e-4


def test_every_gait_can_be_walked_and_has_an_activity():
    walk = simulate([stand(1), *PIECES.values()])
    assert set(walk.gaits(walk.times_s)) == set(GAITS)
    assert set(ACTIVITY_OF_GAIT.values()) == set(ACTIVITIES)
    assert [span.start_s for span in walk.spans] == [0, *(span.end_s for span in walk.spans[:-1])]
    assert walk.spans[-1].end_s == walk.duration_s
    assert (walk.gaits(walk.footfalls["t_s"] - 1e-6) == walk.footfalls["gait"]).all()


@pytest.mark.parametrize(
    ("route", "end_m"),
    [
        ([straight(7, "sprint")], (7, 0, 0)),
        ([straight(3, "walk_backward")], (-3, 0, 0)),
        ([straight(2, "sidestep_left"), straight(5, "sidestep_right")], (0, -3, 0)),
        ([stairs(7, riser_m=0.2, tread_m=0.3), stairs(-2, riser_m=0.1, tread_m=0.25)], (2.6, 0, 1.2)),
        ([ramp(10, -1)], (10, 0, -1)),
        ([turn(90, radius_m=1), straight(4), curve(-90, radius_m=5)], (6, 10, 0)),
        ([*(in_place(gait, 3) for gait in IN_PLACE_GAITS), fall()], (0, 0, 0)),
    ],
)
def test_a_route_ends_where_it_says(route, end_m):
    walk = simulate([stand(1), *route, stand(1)], Person.random(3))
    assert walk.pose(walk.duration_s).position_m[0] == pytest.approx(end_m, abs=1e-9)
    assert walk.footfalls["position_m"][-1] == pytest.approx(end_m, abs=0.005)
    assert (walk.distance_m == 0) == (end_m == (0, 0, 0))


def test_a_walking_stride_is_like_a_real_one():
    """The bounds hold the medians of real feet from four public sources."""
    walk = simulate([stand(1), straight(20), stand(1)], sensor=Sensor.perfect())
    samples, steady = walk.recording.to_array(), walk.footfalls[2:-2]
    phase, pitch_rate = walk.phases(samples[:, 0]), -samples[:, 5]
    assert 1.05 < np.diff(steady["t_s"]).mean() < 1.25
    assert 0.4 < (steady["heel_strike_s"] - steady["toe_off_s"]).mean() < 0.48
    assert -10 < pitch_rate[phase == 0].min() < -6.5
    assert 5.5 < pitch_rate[phase == 1].max() < 7
    assert -7 < pitch_rate[phase == 2].min() < -4
    assert 25 < np.linalg.norm(samples[phase == 2, 1:4], axis=1).max() < 85
    assert np.linalg.norm(walk.pose(samples[phase == 3, 0]).velocity_mps, axis=1).max() < 0.1


def test_a_running_foot_only_nearly_stops():
    walk = simulate([straight(30, "run")], sensor=Sensor.perfect())
    times_s = walk.times_s[400:-400]
    assert 0 < walk.stance(times_s).mean() < 0.05
    assert np.linalg.norm(walk.recording.to_array()[400:-400, 4:], axis=1).min() > 0.1


def test_clearance_is_the_top_of_the_swing():
    walk = simulate([straight(8, "jog")])
    stride = walk.footfalls[2]
    heights_m = walk.pose(np.linspace(stride["toe_off_s"], stride["t_s"], 500)).position_m[:, 2]
    assert stride["clearance_m"] == pytest.approx(heights_m.max(), abs=0.005)


def test_a_turn_is_listed_with_its_place_and_a_curve_is_not():
    walk = simulate([straight(10), turn(-180, radius_m=1), curve(30, radius_m=10)])
    (listed,) = walk.turns
    assert (listed.x_m, listed.y_m, listed.angle_deg) == pytest.approx((11, -1, -180), abs=0.3)
    before, after = walk.pose([listed.start_s - 0.45, listed.end_s]).attitude
    assert np.degrees((before.inv() * after).magnitude()) > 175


@pytest.mark.parametrize("direction", ["forward", "backward", "sideways"])
def test_a_fall_is_an_impact_and_then_a_foot_lying_still(direction):
    walk = simulate([stand(1), fall(direction, lying_s=2), stand(1)], sensor=Sensor.perfect())
    (listed,), samples = walk.falls, walk.recording.to_array()
    t, force = samples[:, 0], samples[:, 1:4]
    assert np.linalg.norm(force[abs(t - listed.impact_s) < 0.1], axis=1).max() > 3 * G
    lying = force[(t > listed.getting_up_s - 2) & (t < listed.getting_up_s)]
    assert np.ptp(lying, axis=0).max() < 1e-9
    assert lying[0] @ force[0] / G**2 < np.cos(np.radians(60))


def test_the_feet_are_mirror_images():
    def twist(foot):
        walk = simulate([straight(20)], Person(foot=foot), Sensor.perfect())
        return walk.recording.to_array()[:, 6]

    assert np.corrcoef(twist("left"), twist("right"))[0, 1] < -0.9


def test_the_sensor_adds_the_errors_it_is_given():
    sensor = Sensor(
        rate_hz=100,
        mounting_deg=(0, 90, 0),
        accel_bias_mps2=(0, 0.3, 0),
        accel_scale_error=(0.02, 0, 0),
        gyro_bias_radps=(0.1, 0, 0),
        gyro_warm_up_radps=(0, 0.05, 0),
        warm_up_s=10,
    )
    samples = simulate([stand(100)], sensor=sensor).recording.to_array()
    assert np.diff(samples[:, 0]) == pytest.approx(0.01)
    assert samples[-3000:, 1:].mean(axis=0) == pytest.approx([-1.02 * G, 0.3, 0, 0.1, 0.05, 0], abs=0.002)
    assert samples[990:1010, 5].mean() == pytest.approx(0.05 * (1 - 1 / np.e), abs=0.002)
    assert samples[:, 3].std() == pytest.approx(0.004 * np.sqrt(50), rel=0.05)


def test_the_sensor_clips():
    narrow = replace(Sensor(), accel_range_g=2, gyro_range_dps=250)
    peaks = np.abs(simulate([straight(5)], sensor=narrow).recording.to_array()).max(axis=0)
    assert (peaks[3], peaks[5]) == pytest.approx((2 * G, np.radians(250)))


def test_the_seed_decides_everything():
    def samples(seed):
        return simulate([straight(5)], Person.random(1), Sensor.random(1), seed).recording.to_array()[:500]

    walk = demo_walk()
    assert np.array_equal(walk.recording.to_array(), walk.recording.to_array())
    assert np.array_equal(samples(1), samples(1))
    assert not np.allclose(samples(1), samples(2), atol=0.5)


def test_the_demo_is_a_closed_route_over_two_floors():
    walk = demo_walk()
    assert 60 < walk.duration_s < 90
    assert walk.pose(walk.duration_s).position_m[0] == pytest.approx([0, 0, 0], abs=1e-9)
    assert {"walk", "run", "stairs_up", "stairs_down"} == set(walk.footfalls["activity"])


def test_ten_kilometres_lose_nothing():
    walk = simulate([straight(10_000), stand(3600)])
    assert walk.pose(walk.duration_s).position_m[0] == pytest.approx([10_000, 0, 0], abs=1e-6)
    assert len(next(walk.recording.chunks())) < 10_000


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: straight(5, "hop"),
        lambda: straight(-1),
        lambda: turn(0),
        lambda: stairs(0),
        lambda: stand(float("nan")),
        lambda: in_place("walk", 3),
        lambda: Person(foot="middle"),
        lambda: Sensor(rate_hz=0),
        lambda: simulate([]),
        lambda: simulate([stand(1)]).pose([1, 0]),
    ],
)
def test_mistakes_are_refused(mistake):
    with pytest.raises(ValueError, match=r"must|not one of|needs"):
        mistake()
