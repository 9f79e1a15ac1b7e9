"""Stands in for a board: a synthetic walk goes through the firmware's tracker and message encoder, in real time."""

import itertools
import threading
import time
from collections.abc import Iterator

from footfall.events import Stride
from footfall.output import records
from footfall.output.messages import encode_message
from footfall_host.live.walk import LiveWalk
from footfall_sim.replay import replay
from footfall_sim.walker import demo_walk

HEARTBEAT_MS = 1000
PAUSE_S = 15.0


def listen(walk: LiveWalk, stop: threading.Event, pace: float = 1.0) -> None:
    """Feeds `walk` until `stop` is set, with one walk after another."""
    walk.set_link(True, "Demo: a synthetic walk through the firmware's tracker")
    for walk_number in itertools.count(1):
        timeline = list(_timeline(walk_number))
        began_s = time.monotonic()
        for number, (t_ms, event) in enumerate(timeline):
            if stop.wait(began_s + t_ms / 1000 / pace - time.monotonic()):
                return
            walk.feed(encode_message(number, walk_number, event))
        if stop.wait(PAUSE_S):
            return


def _timeline(walk_number: int) -> Iterator[tuple[int, tuple]]:
    """What a board would send, and when."""
    synthetic = demo_walk(seed=walk_number - 1)
    yield 0, records.Start(version=1, walk=walk_number, options=0, parameters_crc=0)
    state, heartbeat_ms = records.STAND_STILL, 0
    for event in replay(synthetic.recording):
        t_ms = event.t_ms if hasattr(event, "t_ms") else event.end_ms
        while heartbeat_ms <= t_ms:
            yield heartbeat_ms, records.Status(heartbeat_ms, state)
            heartbeat_ms += HEARTBEAT_MS
        if isinstance(event, Stride) and state != records.TRACKING:
            state = records.TRACKING
            yield t_ms, records.Status(t_ms, state)
        yield t_ms, event
    end_ms = round(synthetic.duration_s * 1000)
    yield end_ms, records.End(end_ms)
