"""The tracker: raw sensor frames in, events out.

Each block of samples passes through two halves. The gait half sees it at once. Navigation follows LAG_SAMPLES
behind, by when the stillest moment of a stance, its gait phase and both sides of any clipped peak are known.
"""

from array import array

from micropython import const

from footfall.configuration import UNCALIBRATED, Calibration, Options, SensorScale
from footfall.events import (
    ENDED_MOVING,
    ESTIMATED,
    NO_STANCE,
    OTHER,
    SAMPLES_LOST,
    SHORT_STANDSTILL,
    STEPS_COUNTED,
    WALK,
    Notice,
)
from footfall.gait.falls import FallDetector
from footfall.gait.features import HOP_BLOCKS, Features
from footfall.gait.phases import Phases
from footfall.gait.shoe import MOVING_RADPS, WIDE_SAMPLES, WINDOW_DELAY, Candidate, Shoe
from footfall.gait.stance import StanceDetector
from footfall.gait.standstill import Standstill
from footfall.navigation.clipping import Disturbance, PeakRebuilder
from footfall.navigation.foot_frame import FootFrame
from footfall.navigation.movement import Movement
from footfall.navigation.navigator import GAP, Navigator
from footfall.navigation.strides import Strides
from footfall.parameters import Parameters
from footfall.samples import BLOCK_SAMPLES, Samples
from footfall.timeline import Timeline
from footfall.vectors import added

LAG_SAMPLES = WIDE_SAMPLES + WINDOW_DELAY

_BRIDGED_SAMPLES = const(10)  # a gap up to this long is filled with the last frame
_GOOD_STANDSTILL_BLOCKS = const(8)  # a second's standing, less the blocks at its ends
_NO_STANCE_MS = const(4000)
_STEPS_EVERY_BLOCKS = const(50)


class Tracker:
    """Feed it frames, then take and clear `events`. Strides appear about half a second after the foot rests."""

    def __init__(
        self,
        parameters: Parameters,
        scale: SensorScale,
        options: "Options | None" = None,
        calibration: Calibration = UNCALIBRATED,
    ) -> None:
        options = options or Options()
        self.events: list = []
        self.samples = samples = Samples(scale, calibration)
        self.timeline = Timeline(scale.rate_hz)
        self.features = Features(samples, scale)
        self.standstill = Standstill(scale)
        self.shoe = Shoe(samples, scale)
        self.phases = Phases(parameters, samples, scale)
        self.detector = StanceDetector(parameters, self.phases, options.detector)
        self.peaks = PeakRebuilder(samples, scale)
        self.frame = FootFrame(parameters["roll_lever_m"][0])
        self.navigator = Navigator(samples, scale, self.timeline, self.frame)
        self.strides = Strides(parameters, options, self.events)
        self.falls = FallDetector(self.events)
        self.step_counter = None
        if options.count_steps:
            from footfall.gait.steps import StepCounter

            self.step_counter = StepCounter(parameters, scale)
        self.navigated = 0  # samples that the navigation half has seen
        self._processed = 0  # samples that the gait half has seen
        self._last_frame = array("h", bytes(12))
        self._steps_reported = 0
        self._restless = False
        self._calibrate()

    @property
    def tracking(self) -> bool:
        """False until the foot has stood for a second or taken a stride."""
        return self.standstill.quiet_blocks >= _GOOD_STANDSTILL_BLOCKS or self.frame.known

    @property
    def time_ms(self) -> int:
        return self.timeline.time_ms(max(self.samples.head - 1, 0))

    def set_rate(self, rate_hz: float) -> None:
        """The sensor's true rate, as measured against the board's clock."""
        self.timeline.set_rate(self.samples.head, rate_hz)
        self._calibrate()

    def set_limits(self, low: "list[int]", high: "list[int]") -> None:
        """The counts at which each of the six channels clips, where that is short of the rails."""
        self.samples.set_limits(low, high)

    def feed(self, frames: array, count: int) -> None:
        """Take `count` frames of ax ay az gx gy gz, in raw counts."""
        if self.step_counter:
            self.step_counter.feed(frames, count)
        samples, taken = self.samples, 0
        while taken < count:
            part = min(count - taken, self._processed + BLOCK_SAMPLES - samples.head)
            samples.append(frames, taken, part)
            taken += part
            if samples.head == self._processed + BLOCK_SAMPLES:
                self._watch_block()
                self._navigate(samples.head - LAG_SAMPLES)
        if count:
            for channel in range(6):
                self._last_frame[channel] = frames[6 * count - 6 + channel]

    def skip(self, samples: int) -> None:
        """That many samples were lost."""
        if samples <= 0:
            return
        head, lost_s = self.samples.head, samples * self.timeline.period_s
        self.events.append(Notice(self.timeline.time_ms(head), SAMPLES_LOST, round(1000 * lost_s)))
        self.navigator.add_disturbance(Disturbance(head, GAP, lost_s))
        if samples > _BRIDGED_SAMPLES or not head:
            self.timeline.add_gap(head, samples)
        else:
            for _ in range(samples):
                self.feed(self._last_frame, 1)

    def finish(self) -> None:
        """End the walk: track what the lag still holds, and close the open turn and span."""
        head = self.samples.head
        self._watch(self._processed, head - self._processed)
        self._navigate(head - WINDOW_DELAY, finishing=True)
        self.strides.turns.flush()
        movement = self.navigator.movement
        if head and not self.navigator.started:
            self._note_restless()
        elif movement.start_sample >= 0 and self.time_ms - movement.start_ms > 200:
            self.events.append(Notice(self.time_ms, ENDED_MOVING, self.time_ms - self.navigator.updated_ms))
        self.strides.spans.finish(self.time_ms)
        self._report_steps()

    def _calibrate(self) -> None:
        standstill = self.standstill
        self.shoe.set_rest(standstill.bias_radps, standstill.gravity_counts)
        self.navigator.calibrate(standstill.bias_radps, standstill.gravity_counts)

    def _watch_block(self) -> None:
        block = self.features.add_block(self._processed, not self.frame.known)
        if self.standstill.update(block, self.frame.known):
            self._calibrate()
        bias_radps = self.standstill.bias_radps
        if block and not self.frame.known and self.frame.guess_pitch_axis(added(block.gyro_radps, bias_radps, -1.0)):
            self.phases.observations.set_axis(self.frame.pitch_axis, bias_radps)
        self._watch(self._processed, BLOCK_SAMPLES)
        blocks = self._processed // BLOCK_SAMPLES
        if blocks % HOP_BLOCKS == 0:
            pitch_radps = self.phases.observations.take_range_radps()
            window = self.features.close_window(bias_radps, self.shoe.take_stillest_radps(), pitch_radps)
            self.detector.classify_motion(window)
            self.strides.gate.add_window(window)
            self.timeline.keep_up(self._processed)
            if self.time_ms - self.navigator.updated_ms > _NO_STANCE_MS:
                self._note_restless()
        if blocks % _STEPS_EVERY_BLOCKS == 0:
            self._report_steps()

    def _watch(self, start: int, count: int) -> None:
        self.shoe.measure(start, count)
        self.phases.update(start, count)
        self.peaks.rebuild(self.navigator.disturbances)
        self._processed = start + count

    def _navigate(self, end: int, finishing: bool = False) -> None:
        navigator, self.navigated = self.navigator, end
        while True:
            candidate = self.shoe.next_candidate(end)
            if self.shoe.moved_at >= 0:
                navigator.note_movement(self.shoe.moved_at)
            if candidate is None:
                break
            if finishing and candidate.statistic_radps > MOVING_RADPS / 2:
                continue  # with nothing after it to compare with, only a clear rest counts
            sigma_mps = self.detector.judge(candidate)
            if sigma_mps and navigator.wants_update(candidate):
                self._rest(candidate, sigma_mps)
        navigator.advance(end)

    def _rest(self, stance: Candidate, sigma_mps: float) -> None:
        navigator = self.navigator
        movement = navigator.rest(stance, sigma_mps, self.detector.is_certain(stance, navigator.updated_sample))
        if movement is None:
            return
        self.shoe.forget_movement()
        self._restless = False
        moved = movement.start_sample >= 0
        if moved:
            self._close_stride(movement)
        else:
            self.strides.rest_until(navigator.updated_ms)
        self.frame.guess_up(navigator.up)
        self.falls.add_rest(navigator.updated_ms, movement.peak_mps2, moved, navigator.up, self.frame.up)

    def _close_stride(self, movement: Movement) -> None:
        time_ms = self.timeline.time_ms
        rest_ms = time_ms(movement.rest_sample)
        swing = self.phases.swing_between(movement.start_sample, movement.rest_sample)
        if swing:
            swing_ms = (max(time_ms(swing[0]), movement.start_ms), time_ms(swing[1]))
        else:  # a sidestep or a shuffle has no swing in pitch; the foot is aloft for the middle of its movement
            fifth_ms = (rest_ms - movement.start_ms) // 5
            swing_ms = (movement.start_ms + fifth_ms, rest_ms - fifth_ms)
        stride = self.strides.add(movement, rest_ms, swing_ms, self.standstill.bias_variance)
        if stride.locomotion and not stride.flags & ESTIMATED:
            if not self.tracking:
                self.events.append(Notice(rest_ms, SHORT_STANDSTILL, 100 * self.standstill.quiet_blocks))
            self.frame.learn(movement, self.navigator.up, stride.activity == WALK)
            self.navigator.filter.strapdown.set_forward(self.frame.forward)
            self.phases.observations.set_axis(self.frame.pitch_axis, self.standstill.bias_radps)

    def _note_restless(self) -> None:
        now_ms = self.timeline.time_ms(max(self.samples.head - LAG_SAMPLES, 0))
        self.strides.spans.extend(OTHER, now_ms)
        if not self._restless:
            self._restless = True
            self.events.append(Notice(now_ms, NO_STANCE, self.time_ms - self.navigator.updated_ms))

    def _report_steps(self) -> None:
        if self.step_counter and self.step_counter.steps != self._steps_reported:
            self._steps_reported = self.step_counter.steps
            self.events.append(Notice(self.time_ms, STEPS_COUNTED, self._steps_reported))
