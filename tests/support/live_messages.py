"""What a board would send while it walks straight along x, and ways to wait for a listener to hear it."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from footfall.events import WALK, Stride
from footfall.output import records
from footfall.output.messages import encode_message


def stride(number, activity=WALK):
    """The `number`th stride of 1.5 m and 1.2 s."""
    t_ms = 1200 * number
    return Stride(t_ms, 1500 * number, 0, 0, t_ms - 600, t_ms - 100, 1500, 0, 20 * number, 100, activity, 1, 0)


class Board:
    def __init__(self, walk=1, number=0):
        self.walk, self.number, self.strides_taken = walk, number, 0

    def send(self, *events):
        first, self.number = self.number, self.number + len(events)
        return b"".join(encode_message(number, self.walk, event) for number, event in enumerate(events, first))

    def start(self):
        return self.send(records.Start(1, self.walk, 0, 0))

    def strides(self, count):
        first, self.strides_taken = self.strides_taken + 1, self.strides_taken + count
        return self.send(*map(stride, range(first, first + count)))


@contextmanager
def listening(listen, *arguments, **options):
    """Runs a link in a thread. Gives a function that waits for a condition, and raises whatever the link raised."""
    stop = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        link = pool.submit(listen, *arguments, stop, **options)

        def until(condition):
            deadline = time.monotonic() + 180
            while not condition():
                assert not link.done(), link.result()
                assert time.monotonic() < deadline
                time.sleep(0.02)

        try:
            yield until
        finally:
            stop.set()
        link.result()
