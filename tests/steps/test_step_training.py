"""Fitting and comparing step counters."""

import json
import sys

import numpy as np
import pytest

import footfall_host.steps
from footfall.parameters import load
from footfall_host.errors import FootfallError
from footfall_host.reading import open_recording
from footfall_host.steps import (
    LabelledWalk,
    compare_step_methods,
    fit_step_network,
    labelled_by_tracker,
    networks,
    walk_from_truth,
)
from footfall_host.steps.augmentation import as_another_person, synthetic_walk, through_another_sensor
from footfall_host.steps.comparison import tally
from footfall_host.steps.counters import board_steps, network_steps
from footfall_host.steps.training import tables_of
from footfall_sim.walker import Person, Sensor, in_place, simulate, stand, straight


def stroll(seed):
    return simulate([stand(2), straight(20), stand(2)], Person.random(seed), Sensor.random(seed), seed)


def swings_of(walk):
    return np.column_stack([walk.footfalls["toe_off_s"], walk.footfalls["heel_strike_s"]])


@pytest.fixture(scope="module")
def stranger():
    walk = stroll(50)
    return walk_from_truth(walk.recording, {"swings": swings_of(walk)})


def test_errors_do_not_cancel():
    walk = LabelledWalk(np.zeros((0, 3)), np.array([[1, 1.4], [2, 2.4], [3, 3.4], [6, 6.4]]), [(5, 8)])
    assert tally(lambda _: np.array([1.3, 1.5, 3.5, 7.5]), [walk]) == (3, 1, 1)


def test_a_truth_file_says_what_is_judged():
    recording = stroll(1).recording
    walk = walk_from_truth(recording, {"swings": [[3, 3.4]], "labelled": [1, 12], "u_turn": [6, 8]})
    assert walk.judged(np.array([1.5, 3, 7, 9, 11.5])).tolist() == [False, True, False, True, False]
    assert len(walk_from_truth(recording, {"in_place": True}).swings_s) == 0


def test_the_trackers_labels_are_the_steps_that_went_somewhere():
    walk = simulate([stand(2), straight(8), stand(1), in_place("tap", 3), stand(1)])
    swings_s = swings_of(walk)[walk.footfalls["locomotion"]]
    assert labelled_by_tracker(walk.recording).swings_s == pytest.approx(swings_s, abs=0.12)


@pytest.mark.parametrize("seed", range(4))
def test_augmentation_keeps_the_labels_on_the_swings(seed, stranger):
    rng = np.random.default_rng(seed)
    walk = through_another_sensor(as_another_person(stranger, rng), rng)
    times_s, accel_mps2 = walk.received()
    motion = np.linalg.norm(accel_mps2 - np.median(accel_mps2, axis=0), axis=1)
    swinging = np.searchsorted(walk.swings_s.ravel(), times_s) % 2 == 1
    assert np.median(motion[swinging]) > 3 * np.median(motion[~swinging])


def test_a_short_seeded_fit_counts_a_strangers_steps(stranger):
    shares = []
    tables = fit_step_network([stroll(1).recording], iterations=200, synthetic_people=3, progress=shares.append)
    assert {name: table.typecode for name, table in tables.items()} == {"step_layers": "h", "step_output": "h"}
    assert shares[-1] == 1
    (row,) = compare_step_methods({"stranger": [stranger]}, methods=["lstm"], parameters=tables)
    assert row.right_pct > 85


def test_the_same_seed_makes_the_same_data():
    assert np.array_equal(synthetic_walk(3).accel_mps2, synthetic_walk(3).accel_mps2)


def test_the_board_runs_the_network_that_is_trained(stranger):
    parameters = load()
    flat = np.array(parameters["step_layers"] + parameters["step_output"], np.float32) / 4096
    shapes = [layer.shape for layer in networks.NETWORKS["lstm"].initial(np.random.default_rng(0))]
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    weights = [part.reshape(shape) for part, shape in zip(np.split(flat, ends[:-1]), shapes, strict=True)]
    assert tables_of(weights)["step_layers"] == parameters["step_layers"]
    counted_s = board_steps(stranger, parameters)
    assert len(counted_s) == len(stranger.swings_s)
    assert network_steps(stranger, "lstm", weights) == pytest.approx(counted_s, abs=0.061)


@pytest.mark.parametrize("method", ["cnn", "mlp", "peaks", "zero-crossings"])
def test_each_baseline_learns_a_plain_walk(method, stranger):
    training = [walk_from_truth(walk.recording, {"swings": swings_of(walk)}) for walk in map(stroll, range(8))]
    (row,) = compare_step_methods({"stranger": [stranger]}, training, [method], iterations=300, synthetic_people=1)
    assert (row.method, row.data, row.steps) == (method, "stranger", len(stranger.swings_s))
    assert row.right_pct > 70


def test_walks_too_short_to_hold_a_step_are_scored():
    walks = [LabelledWalk(np.ones((samples, 3)), np.empty((0, 2))) for samples in (0, 5)]
    rows = compare_step_methods({"stubs": walks}, methods=["lstm", "peaks"], synthetic_people=1)
    assert [(row.false, row.right_pct) for row in rows] == [(0, None), (0, None)]


def test_an_unknown_method_is_refused():
    with pytest.raises(FootfallError, match="Choose from lstm, cnn"):
        compare_step_methods({}, methods=["svm"])


def test_training_without_jax_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    monkeypatch.delitem(sys.modules, "footfall_host.steps.networks")
    monkeypatch.delattr(footfall_host.steps, "networks")
    with pytest.raises(FootfallError, match='"steps" extra'):
        fit_step_network([])


def test_real_steps_of_people_it_never_saw(shared):
    walks = [
        walk_from_truth(open_recording(path), json.loads(path.with_suffix("").with_suffix(".truth.json").read_text()))
        for path in sorted((shared / "recordings" / "voisard").glob("*.csv.gz"))
    ]
    (row,) = compare_step_methods({"voisard": walks}, methods=["lstm"])
    assert row.steps > 500
    assert row.right_pct >= 98.5
