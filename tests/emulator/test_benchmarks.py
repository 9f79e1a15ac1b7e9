import importlib.util
from array import array
from pathlib import Path

import numpy as np
import pytest

from footfall.configuration import MPU_SCALE
from footfall_sim.replay import quantise
from footfall_sim.walker import Sensor, simulate, stand, straight
from support.emulator import stock_image
from support.wasm import run_with_ulab

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def load(name):
    spec = importlib.util.spec_from_file_location(name, BENCHMARKS / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def counts():
    walk = simulate([stand(1), straight(4), stand(1)], sensor=Sensor(mounting_deg=(30, 20, 0)))
    return quantise(walk.recording.to_array()[:, 1:])


def test_the_baseline_is_a_working_tracker_on_lists_and_on_ulab(counts):
    textbook = load("textbook")
    tracker = textbook.TextbookTracker(MPU_SCALE, textbook.Lists)
    tracker.feed(array("h", counts.tobytes()), len(counts))
    assert (np.hypot(*tracker.position_m[:2]), tracker.position_m[2]) == pytest.approx((4, 0), abs=0.12)

    start = "import array, textbook; from footfall.configuration import MPU_SCALE as scale\n"
    start += "tracker = textbook.TextbookTracker(scale, textbook.Ulab()); file = open('walk.bin', 'rb')"
    feed = "frames = array.array('h', file.read(1200)); tracker.feed(frames, len(frames) // 6)"
    files = {"textbook.py": (BENCHMARKS / "textbook.py").read_text(), "walk.bin": counts.tobytes()}
    printed = run_with_ulab(start, *[feed] * (len(counts) // 100 + 1), "print(*tracker.position_m)", files=files)
    assert list(map(float, printed.split())) == pytest.approx(tracker.position_m, abs=1e-3)


def test_every_stage_of_the_tracker_is_found_and_timed(counts):
    column = load("run").measure_tracker(stock_image(), "footfall", counts[:700])
    stages = {row: percent for row, percent in column.items() if row.startswith("CPU %:")}
    assert len(stages) > 5
    assert min(stages.values()) > 0, stages
    assert column["Allocated by the tracker, kB/s"] > 0
