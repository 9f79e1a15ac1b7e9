"""The board's loop: drain the sensor, track, write, send, and sleep."""

import gc
from time import sleep_ms, ticks_diff, ticks_ms

from machine import I2C, Pin
from micropython import const

from footfall.board import button, notices
from footfall.board.keyboard import Keyboard
from footfall.board.setup import Setup
from footfall.board.walk import Walk
from footfall.board.watchdog import Watchdog
from footfall.events import WAYPOINT
from footfall.output import records
from footfall.output.led import Led
from footfall.output.links import Links
from footfall.sensors import driver
from footfall.sensors.bus import open_bus
from footfall.sensors.probe import find_sensor
from footfall.sensors.stream import SampleStream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

POLL_MS = const(75)  # the smallest FIFO holds 210 ms
_QUICK_MS = const(12)  # work this short needs no drain between it and an erase
_STATUS_EVERY_MS = const(2000)
_GIVE_UP_ON_SENSOR_MS = const(30_000)  # by then the foot could be anywhere, or the sensor another one
# Until then Ctrl-C interrupts at once, so that mpremote gets in even if the loop hangs soon after every start.
_GRACE_MS = const(5000)

_FAULT_NOTICES = {
    driver.OVERFLOW: notices.FIFO_OVERFLOW,
    driver.BUS_ERROR: notices.BUS_ERROR,
    driver.CHIP_RESET: notices.SENSOR_RESET,
}


class Loop:
    def __init__(self, setup: Setup, led: Led, watchdog: Watchdog, keyboard: Keyboard, restarted: bool) -> None:
        self._setup = setup
        self._led = led
        self._watchdog = watchdog
        self._keyboard = keyboard
        self._restarted = restarted
        self._button = button.open_button(setup.settings["button"])
        self._links = Links(setup.settings["ble"])
        self._started_ms = self._status_ms = ticks_ms()
        self._polled_ms: Any = self._started_ms  # the stubs keep ticks apart from ints
        self._drained_ms: Any = self._started_ms
        self._in_grace = True
        self._bus_was_stuck = False
        self._sensor_lost_ms: int | None = None

    def run(self) -> None:
        """Track one walk after another. Only an exception ends it."""
        try:
            while True:
                self._run_walk(self._wait_for_sensor())
        finally:
            self._links.close()

    def _wait_for_sensor(self) -> driver.Driver:
        while True:
            try:
                sensor = find_sensor(self._open_bus())
            except ValueError:  # the pins do not belong to the bus
                sensor = None
            if sensor:
                self._led.set(True)
                return sensor
            self._drained_ms = ticks_ms()
            self._attend(records.NO_SENSOR, 0)
            self._sleep()

    def _run_walk(self, sensor: driver.Driver) -> None:
        walk = Walk(self._setup, sensor.scale, self._links)
        if self._restarted:
            self._restarted = False
            walk.notice(notices.RESTARTED)
        if self._setup.settings["ble"] and not self._links.ble:
            walk.notice(notices.NO_BLE)
        gc.collect()
        self._watchdog.feed()
        try:
            stream = SampleStream(sensor, self._open_bus)
        except OSError:
            self._attend(records.NO_SENSOR, 0)
            return
        self._bus_was_stuck = False
        self._sensor_lost_ms = None
        self._drained_ms = ticks_ms()
        try:
            self._track(walk, stream)
        except KeyboardInterrupt:
            walk.finish()
            raise
        except Exception:
            walk.log.salvage()
            raise
        walk.finish()

    def _track(self, walk: Walk, stream: SampleStream) -> None:
        """Returns when it is time for a new walk."""
        waypoints = 0
        while True:
            self._sleep()
            before_ms = self._polled_ms
            self._drain(walk, stream)
            self._attend(self._state(walk, stream), walk.tracker.time_ms)
            now_ms = self._polled_ms
            if now_ms < before_ms:
                walk.mark(notices.TICK_WRAP)
            if walk.log.due(now_ms):
                self._write_log(walk, stream)
            if self._sensor_lost_ms is not None and ticks_diff(now_ms, self._sensor_lost_ms) > _GIVE_UP_ON_SENSOR_MS:
                return
            press = self._button.poll(now_ms) if self._button else button.NOTHING
            if press == button.HELD:
                return
            if press == button.TAPPED:
                waypoints += 1
                walk.mark(WAYPOINT, waypoints)

    def _drain(self, walk: Walk, stream: SampleStream) -> None:
        self._drained_ms = ticks_ms()
        count = stream.poll()
        if stream.fault or not stream.online or self._sensor_lost_ms is not None:
            self._mark_faults(walk, stream)
        if stream.lost:
            walk.skip(stream.lost)
        if stream.rate_changed:
            walk.set_rate(stream.rate_hz)
        if count:
            walk.feed(stream.frames, count)

    def _mark_faults(self, walk: Walk, stream: SampleStream) -> None:
        if stream.fault:
            walk.mark(notices.BUS_STUCK if self._bus_was_stuck else _FAULT_NOTICES[stream.fault])
        self._bus_was_stuck = False
        if self._sensor_lost_ms is None:
            if not stream.online:
                self._sensor_lost_ms = self._drained_ms
                walk.mark(notices.SENSOR_LOST)
        elif stream.online:
            walk.mark(notices.SENSOR_BACK, ticks_diff(self._drained_ms, self._sensor_lost_ms))
            self._sensor_lost_ms = None

    def _write_log(self, walk: Walk, stream: SampleStream) -> None:
        """Any step may erase, so each starts with the FIFO close to empty."""
        since_drain_ms = ticks_diff(ticks_ms(), self._drained_ms)
        now_ms = self._polled_ms
        while walk.log.due(now_ms):
            if since_drain_ms > _QUICK_MS:
                self._drain(walk, stream)
            since_drain_ms = walk.write_log()

    def _state(self, walk: Walk, stream: SampleStream) -> int:
        if not stream.online:
            return records.NO_SENSOR
        if not walk.tracker.tracking:
            return records.STAND_STILL
        if not walk.log.accepting:
            return records.NOT_LOGGING
        return records.BAD_FILE if self._setup.bad_files else records.TRACKING

    def _attend(self, state: int, t_ms: int) -> None:
        """What every poll does, with a sensor or without."""
        self._polled_ms = ticks_ms()
        now_ms = self._polled_ms
        self._watchdog.feed()
        self._led.show(state, now_ms)
        if self._in_grace and ticks_diff(now_ms, self._started_ms) > _GRACE_MS:
            self._in_grace = False
            self._keyboard.hold()
        if self._keyboard.check():
            self._links.serial.resume()
        if ticks_diff(now_ms, self._status_ms) >= _STATUS_EVERY_MS:
            self._status_ms = now_ms
            self._links.send(records.Status(t_ms, state))
        self._links.pump()

    def _sleep(self) -> None:
        sleep_ms(max(0, POLL_MS - ticks_diff(ticks_ms(), self._drained_ms)))

    def _open_bus(self) -> I2C:
        settings = self._setup.settings
        self._bus_was_stuck = not Pin(settings["sda"]).value()
        return open_bus(settings["i2c"], settings["sda"], settings["scl"])
