"""Movements that end where they began."""

import numpy as np

from footfall_sim.walker import shapes
from footfall_sim.walker.motion import Channel
from footfall_sim.walker.routes import InPlace, Tumble
from footfall_sim.walker.script import Fall, Script
from footfall_sim.walker.strides import personal_style, take_strides


def stay_in_place(script: Script, piece: InPlace) -> None:
    end_s = script.time_s + piece.seconds
    if piece.gait == "march":
        style = personal_style(script.person, "march")
        stride_s = style.rest_s + style.push_s + style.swing_s + style.landing_s
        timing = take_strides(script, "march", style, np.ones(max(1, round(piece.seconds / stride_s))))
        _reach_out(script, shapes.HUMP, timing.toe_off_s, timing.strike_s, script.rng.uniform(-0.04, 0.12))
    elif piece.gait == "leg_swing":
        _swing_leg(script, piece.seconds)
    elif piece.gait == "fidget":
        while script.time_s < end_s:
            _fidget(script)
    elif piece.gait == "tap":
        _rock(script, piece, script.rng.uniform(0.2, 0.5), script.rng.uniform(0.35, 0.9), shock_mps2=15)
    else:
        _rock(script, piece, -script.rng.uniform(0.35, 0.8), script.rng.uniform(0.9, 2.2), shock_mps2=8)


def _reach_out(
    script: Script, shape: shapes.Shape, start_s: np.ndarray | float, end_s: np.ndarray | float, ahead_m: complex
) -> None:
    offset_m = ahead_m * np.exp(1j * script.heading_rad)
    script.motion.add(Channel.X, shape, start_s, end_s, offset_m.real)
    script.motion.add(Channel.Y, shape, start_s, end_s, offset_m.imag)


def _rock(script: Script, piece: InPlace, pitch_rad: float, period_s: float, shock_mps2: float) -> None:
    """Raise the toes or the heel, and drop them, again and again."""
    count = max(1, round(piece.seconds / period_s))
    periods_s = period_s * script.rng.uniform(0.92, 1.08, count)
    ends_s = script.time_s + periods_s.cumsum()
    starts_s = ends_s - periods_s * script.rng.uniform(0.55, 0.85)
    tops_s = starts_s + 0.62 * (ends_s - starts_s)
    pitches_rad = pitch_rad * script.rng.uniform(0.85, 1.15, count)
    script.ready_to_tip(pitch_rad, script.time_s, starts_s[0])
    script.motion.add(Channel.PITCH, shapes.SMOOTH, starts_s, tops_s, pitches_rad)
    script.motion.add(Channel.PITCH, shapes.TOUCH_DOWN, tops_s, ends_s, -pitches_rad)
    for channel in (Channel.ROLL, Channel.TWIST):
        script.motion.add(channel, shapes.HUMP, starts_s, ends_s, pitches_rad * script.rng.normal(0, 0.15))
    script.shake(ends_s - 0.015, shock_mps2 * script.person.shock * script.rng.uniform(0.7, 1.3, count))
    script.record(piece.gait, starts_s, starts_s, ends_s, ends_s)
    script.advance(ends_s[-1], piece.gait)


def _swing_leg(script: Script, seconds: float) -> None:
    """Lift the foot, swing it from the hip or knee like a pendulum, and put it back."""
    add, rng = script.motion.add, script.rng
    half_s, leg_m, reach_rad = rng.uniform(0.5, 0.8), rng.uniform(0.45, 0.9), rng.uniform(0.25, 0.6)
    count = max(2, round((seconds - 0.8) / half_s) - 1)
    start_s = script.time_s
    turning_s = start_s + 0.4 + half_s * np.arange(count + 2)
    end_s = turning_s[-1] + 0.4
    angles_rad = np.pad(reach_rad * (-1) ** np.arange(count) * rng.uniform(0.85, 1.15, count), 1)
    ahead_m = np.diff(leg_m * np.sin(angles_rad)) * np.exp(1j * script.heading_rad)
    for channel, amounts in (
        (Channel.PITCH, np.diff(angles_rad)),
        (Channel.X, ahead_m.real),
        (Channel.Y, ahead_m.imag),
    ):
        add(channel, shapes.TRAVEL, turning_s[:-1] - 0.04, turning_s[1:] + 0.04, amounts)
    rise_m = leg_m * (1 - np.cos(angles_rad)) + script.person.heel_to_ball_m * np.abs(np.sin(angles_rad))
    add(Channel.Z, shapes.HUMP, turning_s[:-2], turning_s[2:], rise_m[1:-1])
    add(Channel.ROLL, shapes.HUMP, turning_s[:-2], turning_s[2:], rng.normal(0, 0.08, count))
    add(Channel.Z, shapes.SMOOTH, [start_s, end_s - 0.4], [start_s + 0.4, end_s], [0.05, -0.05])
    script.shake(end_s - 0.02, 8)
    script.record("leg_swing", start_s, start_s, end_s, end_s)
    script.advance(end_s, "leg_swing")


def _fidget(script: Script) -> None:
    """One small twist, rock or shuffle, after a pause."""
    add, rng = script.motion.add, script.rng
    start_s = script.time_s + rng.uniform(0.1, 1.0)
    end_s = start_s + rng.uniform(0.4, 1.4)
    pitch_rad = rng.normal(-0.05, 0.18)
    script.ready_to_tip(pitch_rad, script.time_s, start_s)
    add(Channel.PITCH, shapes.HUMP, start_s, end_s, pitch_rad)
    add(Channel.TWIST, shapes.EARLY_HUMP, start_s, end_s, rng.normal(0, 0.25))
    add(Channel.ROLL, shapes.LATE_HUMP, start_s, end_s, rng.normal(0, 0.1))
    if rng.random() < 0.35:
        add(Channel.Z, shapes.HUMP, start_s, end_s, rng.uniform(0.005, 0.04))
        _reach_out(script, shapes.HUMP, start_s, end_s, complex(*rng.normal(0, 0.04, 2)))
        script.shake(end_s - 0.05, rng.uniform(1, 8))
    script.record("fidget", start_s, start_s, end_s, end_s)
    script.advance(end_s, "fidget")


def tumble(script: Script, piece: Tumble) -> None:
    """The foot is thrown up and over, hits the floor, and lies on its toes, its heel or its side."""
    add, rng = script.motion.add, script.rng
    start_s = script.time_s + 0.1
    impact_s = start_s + rng.uniform(0.55, 0.85)
    rising_s = impact_s + 0.5 + piece.lying_s
    end_s = rising_s + rng.uniform(1.8, 2.6)
    pitch_rad, roll_rad = {"forward": (-1.7, 0.2), "backward": (1.3, 0.3), "sideways": (-0.3, 1.45)}[piece.direction]
    pitch_rad *= rng.uniform(0.9, 1.1)
    roll_rad *= rng.uniform(0.9, 1.1) * rng.choice([-1, 1])
    slide_m = rng.uniform(0.1, 0.4) * np.sign(pitch_rad)

    script.ready_to_tip(pitch_rad, script.time_s, start_s)
    for shape, from_s, to_s, sign in (
        (shapes.TOUCH_DOWN, start_s, impact_s + 0.03, 1),
        (shapes.SMOOTH, rising_s, end_s, -1),
    ):
        add(Channel.PITCH, shape, from_s, to_s, sign * pitch_rad)
        add(Channel.ROLL, shape, from_s, to_s, sign * roll_rad)
        add(Channel.Z, shape, from_s, to_s, sign * 0.04)
        _reach_out(script, shape, from_s, to_s, sign * slide_m)
    height_m = rng.uniform(0.12, 0.3)
    add(Channel.Z, shapes.SMOOTH, start_s, impact_s - 0.15, height_m)
    add(Channel.Z, shapes.TOUCH_DOWN, impact_s - 0.22, impact_s + 0.03, -height_m)
    script.shake([impact_s, impact_s + 0.22], rng.uniform(50, 110) * np.array([1, 0.3]))

    script.falls.append(Fall(start_s, impact_s, rising_s, piece.direction))
    script.record("fall", start_s, start_s, end_s, end_s)
    script.advance(end_s, "fall")
