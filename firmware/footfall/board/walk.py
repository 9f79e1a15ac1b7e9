"""One walk: a tracker, and everything that it reports on its way to the log and the links."""

from array import array
from errno import EIO
from time import ticks_diff, ticks_ms

from micropython import const

from footfall.board import notices
from footfall.board.setup import Setup
from footfall.configuration import SensorScale
from footfall.events import Notice, Stride
from footfall.output import log, log_format, records
from footfall.output.links import Links

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

_ENOSPC = const(28)  # MicroPython's errno module has no name for it
_STALL_MS = const(150)


class Walk:
    def __init__(self, setup: Setup, scale: SensorScale, links: Links) -> None:
        self.tracker = setup.new_tracker(scale)
        self._setup = setup
        self._scale = scale
        self._links = links
        self._samples = 0
        self._raw_log: ModuleType | None = None  # imported only if asked for
        try:
            log.file_away()
            last, room, failure = log.last_walk(), log.room_bytes(), _ENOSPC
        except OSError as error:
            last, room, failure = 0, 0, error.errno or EIO
        links.walk = max(last, links.walk) + 1
        self.log = log.Log(links.walk, room)

        self._report(records.Start(log_format.VERSION, links.walk, _option_bits(setup.settings), setup.parameters_crc))
        self._log_sensor(scale.rate_hz)
        for code in setup.bad_files:
            self.notice(code)
        if not room:
            self._report_log_failure(failure)
        elif setup.settings["raw"]:
            self._start_raw_log()

    def notice(self, code: int, value: int = 0) -> None:
        """Report something that does not make a walk worth a file of its own."""
        self._report(Notice(self.tracker.time_ms, code, value))

    def mark(self, code: int, value: int = 0) -> None:
        """Report something that must reach the flash."""
        self.log.wanted = True
        self.notice(code, value)

    def feed(self, frames: array, count: int) -> None:
        self.tracker.feed(frames, count)
        if self._raw_log:
            self._raw_log.add_samples(self.log, self._samples, frames, count)
            if self.log.room_bytes < self._raw_log.KEPT_FOR_STRIDES_BYTES:
                self._raw_log = None
                self.mark(notices.RAW_FULL)
        self._samples += count
        if self.tracker.events:
            self._report_tracked()

    def skip(self, samples: int) -> None:
        self.tracker.skip(samples)
        self._samples += samples
        self._report_tracked()

    def set_rate(self, rate_hz: float) -> None:
        self.tracker.set_rate(rate_hz)
        if self._raw_log:
            self._log_sensor(rate_hz)

    def write_log(self) -> int:
        """Take the log one step further, and return how many ms that took."""
        started_ms = ticks_ms()
        try:
            self.log.step()
        except OSError as error:
            self.log.abandon()
            self._report_log_failure(error.errno or EIO)
        took_ms = ticks_diff(ticks_ms(), started_ms)
        if took_ms > _STALL_MS:
            self.notice(notices.FLASH_STALL, took_ms)
        return took_ms

    def finish(self) -> None:
        self.tracker.finish()
        self._report_tracked()
        self._report(records.End(self.tracker.time_ms))
        try:
            self.log.close()
        except OSError:
            self.log.abandon()

    def _report_tracked(self) -> None:
        events = self.tracker.events
        for event in events:
            if isinstance(event, Stride):
                self.log.wanted = True
            self._report(event)
        events.clear()

    def _report(self, event: tuple) -> None:
        self._links.send(event)
        self.log.add(event)
        if self.log.accepting and self.log.room_bytes <= 0:
            full = Notice(self.tracker.time_ms, notices.DISK_FULL, 0)
            self._links.send(full)
            self.log.add(full)
            self.log.accepting = False

    def _report_log_failure(self, number: int) -> None:
        self._raw_log = None
        if number == _ENOSPC:
            self.notice(notices.DISK_FULL)
        else:
            self.notice(notices.LOG_FAILED, number)

    def _log_sensor(self, rate_hz: float) -> None:
        offset_mps2, gain = self._setup.calibration
        self.log.add(records.Sensor(*((rate_hz,) + self._scale[1:] + offset_mps2 + gain)))

    def _start_raw_log(self) -> None:
        from footfall.output import raw_log

        seconds = raw_log.seconds_that_fit(self.log.room_bytes, self._scale.rate_hz)
        if seconds:
            self._raw_log = raw_log
            self.mark(notices.RAW_STARTED, seconds)
        else:
            self.notice(notices.RAW_FULL)


def _option_bits(settings: dict) -> int:
    return (
        records.LEVEL_FLOORS * settings["level_floors"]
        | records.CORRIDORS * settings["corridors"]
        | records.COUNT_STEPS * settings["count_steps"]
    )
