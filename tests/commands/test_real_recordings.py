"""The accuracy that the docs claim, on the real recordings, by the scorer that comes with them."""

import json
import subprocess
import sys

from support.commands import run


def scores(shared, folder, capsys, *flags):
    status, _, errors = run(capsys, "replay", *shared.glob("recordings/*/*.csv.gz"), "--out", folder, *flags)
    assert (status, errors) == (0, "")
    command = [sys.executable, "-B", shared / "score.py", folder, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def test_with_the_defaults(shared, tmp_path, capsys):
    groups = scores(shared, tmp_path, capsys)
    highest = {
        "overall": {"error_pct": 0.8, "worst_pct": 3, "over_3pct": 5},
        "gdlbio": {"stride_cm": 2.2},
        "gdlbio-clipped": {"stride_cm": 15},
        "voisard": {"steps_wrong_pct": 1, "toe_off_ms": 30, "heel_strike_ms": 30},
        "taps": {"false_m": 0.1, "false_steps": 0.1},
    }
    highest["voisard"] |= {"turn_missed_pct": 5, "turn_false_pct": 5}
    for group, limits in highest.items():
        assert {figure: groups[group][figure] for figure in limits if groups[group][figure] > limits[figure]} == {}
    assert groups["hugadb"]["activity_pct"] >= 80
    assert groups["hugadb"]["locomotion_pct"] >= 97


def test_with_level_floors(shared, tmp_path, capsys):
    assert scores(shared, tmp_path, capsys, "--level-floors")["overall"]["error_pct"] <= 0.65
