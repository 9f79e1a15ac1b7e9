import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall_host.errors import FootfallError
from footfall_host.evaluation.cases import find_cases, folds_by_person
from footfall_host.evaluation.study import Study
from footfall_host.evaluation.truth import load_truth, parse_truth

FIXTURES = Path(__file__).parents[1] / "fixtures" / "evaluation"
KEYS = [*json.loads((FIXTURES / "version-1.truth.json").read_text()), "u_turn", "in_place"]


def add_recording(folder, name, **truth):
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.csv.gz").touch()
    (folder / f"{name}.truth.json").write_text(json.dumps(truth))


def test_a_version_1_file_still_reads():
    truth = load_truth(FIXTURES / "version-1.csv")
    assert (truth.group, truth.subject, truth.may_train, truth.distance_m) == ("hall-narrow", "7", True, 4.2)
    assert truth.footfalls[-1].tolist() == [5.3, 2.8, 1.4]
    assert truth.turns.tolist() == [[3.1, 5.3, 90]]
    assert truth.activities[1] == (2.0, 5.3, "walk")
    assert truth.gaits[0].label == "fast_walk"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_reads(tmp_path, encoding):
    (tmp_path / "walk.truth.json").write_text('{"distance_m": 80}', encoding=encoding)
    assert load_truth(tmp_path / "walk.csv.gz").distance_m == 80


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "not JSON"),
        ("{'distance_m': 80}", "not JSON"),
        ("[]", "JSON object"),
        ('{"version": 2}', "version is 2"),
        ('{"distance_m": "80 m"}', '"distance_m" must be a number above zero'),
        ('{"distance_m": NaN}', '"distance_m" must be'),
        ('{"may_train": "no"}', '"may_train" must be true or false'),
        ('{"footfalls": [[1, 0, 0], [2, 1]]}', '"footfalls" must be'),
        ('{"footfalls": [[2, 0, 0], [1, 1, 0]]}', "in order of time"),
        ('{"activities": [[5, 1, "walk"]]}', '"activities" must be'),
        ('{"closed_loop": true, "in_place": true}', "cannot both be true"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, complaint):
    (tmp_path / "walk.truth.json").write_text(text)
    with pytest.raises(FootfallError, match=rf"walk\.truth\.json: .*{complaint}"):
        load_truth(tmp_path / "walk.csv")


ANY_JSON = st.recursive(st.none() | st.booleans() | st.integers() | st.floats() | st.just("a"), st.lists, max_leaves=6)


@given(st.dictionaries(st.sampled_from(KEYS), ANY_JSON, max_size=2))
def test_any_json_is_read_or_refused_in_words(fields):
    try:
        assert parse_truth(fields).group
    except FootfallError as error:
        assert any(key in str(error) for key in fields)


def test_missing_halves_are_named(tmp_path):
    with pytest.raises(FootfallError, match="holds no truth files"):
        find_cases([tmp_path])
    (tmp_path / "a.csv").touch()
    with pytest.raises(FootfallError, match=r"Write a\.truth\.json beside it"):
        find_cases([tmp_path / "a.csv"])
    (tmp_path / "b.truth.json").write_text("{}")
    with pytest.raises(FootfallError, match=r"b\.truth\.json: no recording"):
        find_cases([tmp_path])


def test_a_recording_is_found_once_however_it_is_named(tmp_path):
    add_recording(tmp_path / "set", "walk")
    (tmp_path / "set" / "walk").mkdir()  # its output folder
    cases = find_cases([tmp_path, *(tmp_path / "set").glob("walk.*")])
    assert [case.open.args[0].name for case in cases] == ["walk.csv.gz"]


def test_every_third_recording_of_each_group_is_aside(tmp_path):
    for index, name in enumerate("abcdefgh"):
        add_recording(tmp_path, name, gyro_clipped=index < 4)
    assert {case.name for case in find_cases([tmp_path]) if case.aside} == {"c", "g"}


def test_nobody_is_tested_by_a_model_that_was_fitted_to_them(tmp_path):
    for index in range(14):
        add_recording(tmp_path, f"walk{index}", subject=index % 5, may_train=index != 3)
    cases = find_cases([tmp_path])
    assert set(folds_by_person(cases, 3)) == {0, 1, 2}
    tested = []
    for tests, training in Study(cases, {}).folds(cases, cases):
        assert training and all(case.truth.may_train for case in training)
        assert not {case.truth.subject for case in tests} & {case.truth.subject for case in training}
        tested += [case.name for case in tests]
    assert sorted(tested) == sorted(case.name for case in cases)
