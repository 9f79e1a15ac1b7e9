from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.svm import SVC

from footfall.events import Stride
from footfall_host.baselines.gait_svm import CLASSES, fit_gait_svm, load_gait_svm
from footfall_host.baselines.stance_labels import stance_labels
from footfall_host.baselines.svm_detector import SvmReplay
from footfall_host.cli import main
from footfall_host.errors import FootfallError
from footfall_host.evaluation import rebuild_gait_svm
from footfall_sim.recording import COLUMNS
from footfall_sim.walker import NINE_GAITS, Person, Sensor, simulate, stand, straight, turn

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "evaluation" / "gait-svm-version-1.npz"
ROUTE = [stand(2), straight(8), turn(90), straight(12, "jog"), straight(3), stand(1)]


def strides_of(replay):
    return [event for event in replay if isinstance(event, Stride) and event.locomotion]


@pytest.mark.parametrize("gait", [gait for gait in NINE_GAITS if gait != "jog_backward"])  # its swing hardly turns
def test_labelled_stances_are_where_the_foot_rests(gait):
    walk = simulate([stand(1), straight(20, gait), stand(1)], Person.random(2))
    samples = walk.recording.to_array()
    stance, under_way = stance_labels(samples[:, 4:], 200), walk.gaits(samples[:, 0]) == gait
    speeds_mps = np.linalg.norm(walk.pose(samples[:, 0]).velocity_mps, axis=1)
    assert stance[:150].all()
    assert np.mean(speeds_mps[stance & under_way] < 0.6) > 0.9
    assert np.count_nonzero(np.diff(stance.astype(int)) > 0) == pytest.approx(len(walk.footfalls), abs=1)


def test_the_stored_model_votes_as_scikit_learn_does(tmp_path):
    rng = np.random.default_rng(1)
    classes = np.repeat([0, 3, 4, 9, 18], 40)
    readings = rng.normal(0, 2, (19, 6))[classes] + rng.normal(0, 2, (200, 6))
    fit_gait_svm(readings, classes).save(tmp_path / "model.npz")
    svm, unseen = load_gait_svm(tmp_path / "model.npz"), rng.normal(0, 3, (1500, 6))
    expected = SVC(C=100, gamma=0.058).fit(readings / svm.units, classes).predict(unseen / svm.units)
    assert len(set(expected)) == 5 and np.mean(svm.predict(unseen) == expected) > 0.995


def test_a_version_1_model_still_reads():
    said = load_gait_svm(VERSION_1).predict(np.array([[0, 0, 9.8, 0, 0, 0], [0, 0, 30, 0, 5, 0]]))
    assert [CLASSES[index] for index in said] == ["still", "run swing"]


def test_a_damaged_or_newer_model_is_refused(tmp_path):
    (tmp_path / "cut.npz").write_bytes(VERSION_1.read_bytes()[:500])
    with pytest.raises(FootfallError, match="damaged"):
        load_gait_svm(tmp_path / "cut.npz")
    np.savez(tmp_path / "newer.npz", version=2)
    with pytest.raises(FootfallError, match="its version is 2"):
        load_gait_svm(tmp_path / "newer.npz")


@pytest.mark.parametrize("mounting_deg", [(0, 0, 0), (130, -70, 25), (0, 90, 180)])
def test_the_svm_alone_tracks_a_walk_at_any_mounting(mounting_deg):
    walk = simulate(ROUTE, Person.random(3), Sensor(mounting_deg=mounting_deg))
    strides = strides_of(SvmReplay(walk.recording))
    assert len(strides) == pytest.approx(len(walk.footfalls), abs=1)
    reach_m = np.hypot(strides[-1].x_mm, strides[-1].y_mm) / 1000
    assert reach_m == pytest.approx(np.linalg.norm(walk.footfalls["position_m"][-1]), rel=0.04)


def test_it_is_the_svm_that_finds_the_stances():
    replay = SvmReplay(simulate(ROUTE).recording)
    replay.svm = replace(replay.svm, classes=np.full(19, CLASSES.index("walk swing")))
    assert not strides_of(replay)


def test_replay_offers_the_detector(tmp_path, capsys):
    walk = simulate([stand(2), straight(7), stand(1)])
    np.savetxt(tmp_path / "walk.csv", walk.recording.to_array(), "%.4f", ",", header=",".join(COLUMNS), comments="")
    assert main(["replay", str(tmp_path / "walk.csv"), "--detector", "svm", "--out", str(tmp_path)]) == 0
    assert f"{len(walk.footfalls)} strides" in capsys.readouterr().out


def test_the_model_can_be_rebuilt_with_no_recordings(tmp_path):
    assert rebuild_gait_svm.main(["--out", str(tmp_path / "new.npz"), "--people", "1", "--jobs", "1"]) == 0
    assert load_gait_svm(tmp_path / "new.npz").classes.tolist() == load_gait_svm().classes.tolist() == list(range(19))
