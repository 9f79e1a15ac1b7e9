"""`live --demo`, through the firmware's tracker and message encoder."""

import numpy as np
import pytest

from footfall_host.live import demo_link
from footfall_host.live.walk import LiveWalk
from footfall_sim.walker import simulate, stand, straight, turn
from support.live_messages import listening


@pytest.fixture(scope="module")
def synthetic():
    return simulate([stand(3), straight(6), turn(90), straight(4), stand(2)])


def test_the_demo_tracks_a_synthetic_walk_and_then_begins_another(synthetic, monkeypatch):
    monkeypatch.setattr(demo_link, "demo_walk", lambda seed: synthetic)
    monkeypatch.setattr(demo_link, "PAUSE_S", 0)
    walk, finished = LiveWalk(), []
    feed = walk.feed

    def feed_and_look(data):
        feed(data)
        if (news := walk.news("", 0))["ended"]:
            finished.append(news)

    monkeypatch.setattr(walk, "feed", feed_and_look)
    with listening(demo_link.listen, walk, pace=1000) as until:
        until(lambda: len(finished) >= 2)
    first, second = finished[:2]
    strides = [row for row in first["rows"] if row["kind"] == "stride"]
    assert sum(row["length_m"] for row in strides) == pytest.approx(synthetic.distance_m, rel=0.05)
    end_m = [strides[-1]["x_m"], strides[-1]["y_m"]]
    assert np.linalg.norm(end_m - synthetic.footfalls["position_m"][-1][:2]) < 0.5
    assert (first["walk"], second["walk"], first["warnings"]) == (1, 2, [])
    assert len(second["rows"]) == len(first["rows"])
