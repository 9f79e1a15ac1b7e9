"""Strides: where each lands, and how the foot gets there. All the strides of a piece are made at once."""

import math
from typing import NamedTuple

import numpy as np

from footfall_sim.walker import shapes
from footfall_sim.walker.gaits import ACTIVITY_OF_GAIT, BEARING_DEG, GAITS, STYLES, Style
from footfall_sim.walker.motion import Channel
from footfall_sim.walker.person import Person
from footfall_sim.walker.routes import Travel
from footfall_sim.walker.script import Script, Turn

HALF_STANCE_WIDTH_M = 0.08
MOST_TURN_A_STRIDE_DEG = 75
ARCH_GIVE_M_PER_RAD = 0.08  # how far a loaded instep sinks as the foot rolls on, fitted to real feet
STANDING_START = 0.6  # the share of a full stride that is taken from or into a standstill

# The relative spread of each field of a style.
BETWEEN_PEOPLE = np.array(Style(0.04, 0.2, 0.08, 0.04, 0.12, 0.08, 0.18, 0.2, 0.15, 0.25, 0.25, 0.3))
BETWEEN_STRIDES = np.array(Style(0.025, 0.1, 0.03, 0.015, 0.05, 0.03, 0.06, 0.08, 0.08, 0.2, 0.15, 0.3))


class Timing(NamedTuple):
    start_s: np.ndarray
    heel_off_s: np.ndarray
    toe_off_s: np.ndarray
    strike_s: np.ndarray
    flat_s: np.ndarray


def personal_style(person: Person, gait: str) -> Style:
    slow, tip = person.slowness, person.roll_over
    factors = [person.reach, slow**2, slow, slow**0.5, slow, tip, tip, tip, person.lift, person.shock, person.sway, 1]
    style = np.array(STYLES[gait]) * factors
    if person.quirks is not None:
        style *= np.exp(BETWEEN_PEOPLE * np.random.default_rng([person.quirks, GAITS.index(gait)]).normal(size=12))
    return Style(*style)


def travel(script: Script, piece: Travel, from_rest: bool, to_rest: bool) -> None:
    style = personal_style(script.person, piece.gait)
    progress = _progress(script, piece, style, from_rest, to_rest)
    headings_rad = script.heading_rad + math.radians(piece.angle_deg) * progress
    centres_m = _along(script, piece, progress)
    heels_m = centres_m + 1j * script.person.outward * HALF_STANCE_WIDTH_M * np.exp(1j * headings_rad)
    slopes_rad = np.zeros(len(progress) - 1)
    if not piece.steps:  # a ramp tilts the foot until its top; treads are level
        slopes_rad[:-1] = math.atan2(piece.rise_m, piece.length_m) * math.cos(_bearing_rad(piece))

    effort = (np.diff(progress) * piece.length_m / style.length_m).clip(0.3, 1.15) ** 0.6
    timing = take_strides(script, piece.gait, style, effort)
    add, leave_s, strike_s = script.motion.add, timing.toe_off_s, timing.strike_s
    carry = shapes.RUNNING_TRAVEL if ACTIVITY_OF_GAIT[piece.gait] == "run" else shapes.TRAVEL
    add(Channel.X, carry, leave_s - 0.03, strike_s + 0.03, np.diff(heels_m).real)
    add(Channel.Y, carry, leave_s - 0.03, strike_s + 0.03, np.diff(heels_m).imag)
    climb = shapes.EARLY if piece.rise_m > 0 else shapes.LATE
    add(Channel.Z, climb, leave_s - 0.02, strike_s + 0.02, piece.rise_m * np.diff(progress))
    add(Channel.HEADING, shapes.SMOOTH, leave_s - 0.03, strike_s + 0.03, np.diff(headings_rad))
    add(Channel.SLOPE, shapes.SMOOTH, leave_s, strike_s, np.diff(slopes_rad, prepend=0))

    if piece.is_turn:
        middle = complex(_along(script, piece, np.array(0.5)))
        script.turns.append(Turn(float(leave_s[0]), script.time_s, piece.angle_deg, middle.real, middle.imag))
    script.centre_m, script.heading_rad = centres_m[-1], headings_rad[-1]


def _bearing_rad(piece: Travel) -> float:
    return math.radians(BEARING_DEG.get(piece.gait, 0))


def _along(script: Script, piece: Travel, progress: np.ndarray) -> np.ndarray:
    """Points of the piece's arc, as x + iy. A chord points half-way round its arc."""
    half_rad = math.radians(piece.angle_deg) * progress / 2
    chords_m = piece.length_m * progress * np.sinc(half_rad / np.pi)
    return script.centre_m + chords_m * np.exp(1j * (script.heading_rad + _bearing_rad(piece) + half_rad))


def _progress(script: Script, piece: Travel, style: Style, from_rest: bool, to_rest: bool) -> np.ndarray:
    """The share of the piece that lies behind each footfall, from 0 to 1."""
    if piece.steps:  # two steps a stride, and one for the last of an odd flight
        return np.append(np.arange(0, piece.steps, 2), piece.steps) / piece.steps
    count = round(piece.length_m / style.length_m + (1 - STANDING_START) * (from_rest + to_rest))
    count = max(1, count, math.ceil(abs(piece.angle_deg) / MOST_TURN_A_STRIDE_DEG))
    shares = np.exp(BETWEEN_STRIDES[0] * script.person.irregularity * script.rng.normal(size=count))
    shares[0] *= STANDING_START if from_rest else 1
    shares[-1] *= STANDING_START if to_rest else 1
    return np.concatenate([[0], shares.cumsum() / shares.sum()])


def take_strides(script: Script, gait: str, style: Style, effort: np.ndarray) -> Timing:
    """Everything about a run of strides but where they go. A short stride, of low `effort`, is a gentler one."""
    spread = BETWEEN_STRIDES[:, None] * script.person.irregularity
    varied = np.array(style)[:, None] * np.exp(spread * script.rng.normal(size=(len(style), len(effort))).clip(-3, 3))
    _, rest_s, push_s, swing_s, landing_s = varied[:5]
    push_rad, strike_rad, droop_rad, lift_m, shock_mps2, sway_rad, squash_m = varied[5:] * effort

    ends_s = script.time_s + np.column_stack([rest_s, push_s, swing_s, landing_s]).cumsum().reshape(-1, 4)
    timing = Timing(ends_s[:, 0] - rest_s, *ends_s.T)
    _roll_over(script, timing, push_rad, strike_rad, creep=0.03 + 55 * squash_m)
    _sway(script, timing, sway_rad)

    add = script.motion.add
    add(Channel.PITCH, shapes.DROOP, timing.toe_off_s - 0.03, timing.strike_s + 0.1 * swing_s, -droop_rad)
    arch = shapes.EARLY_HUMP if ACTIVITY_OF_GAIT[gait] == "walk" else shapes.DROOP
    add(Channel.Z, arch, timing.toe_off_s - 0.03, timing.strike_s + 0.02, lift_m)
    add(Channel.Z, shapes.HUMP, timing.strike_s, timing.flat_s + rest_s + 1.6 * push_s, -squash_m)
    for channel in (Channel.ROLL, Channel.TWIST):  # a loaded foot wobbles
        wobble_rad = 20 * squash_m * script.rng.normal(size=len(effort))
        add(channel, shapes.EARLY_HUMP, timing.strike_s, timing.flat_s + rest_s + push_s, wobble_rad)

    # The foot comes down at speed, and the floor stops it.
    drop_m = 0.022 * effort + 0.0002 * shock_mps2
    add(Channel.Z, shapes.LATE, timing.toe_off_s, timing.strike_s - 0.04, drop_m)
    add(Channel.Z, shapes.TOUCH_DOWN, timing.strike_s - 0.12, timing.strike_s + 0.025, -drop_m)
    script.shake(timing.strike_s, shock_mps2)
    script.shake(timing.toe_off_s, 0.15 * shock_mps2)

    script.record(gait, *timing[1:])
    script.advance(timing.flat_s[-1], gait)
    return timing


def _roll_over(script: Script, timing: Timing, push_rad: np.ndarray, strike_rad: np.ndarray, creep: np.ndarray) -> None:
    """Three lobes of pitch rate. They overlap, so that the rate crosses zero steeply as a real foot's does.

    A share of the roll, `creep`, goes on through the stance: a walking foot is never quite still.
    """
    start_s, heel_off_s, toe_off_s, strike_s, flat_s = timing
    add, push_s = script.motion.add, toe_off_s - heel_off_s
    creep_rad, settle_rad = 0.7 * creep * push_rad, creep * strike_rad
    add(Channel.PITCH, shapes.SWING, start_s - 0.02, toe_off_s, creep_rad)
    sink_m = ARCH_GIVE_M_PER_RAD * np.maximum(-creep_rad, 0)
    add(Channel.Z, shapes.SWING, start_s - 0.02, toe_off_s, -sink_m)
    add(Channel.Z, shapes.SMOOTH, toe_off_s - 0.2 * push_s, toe_off_s + 0.1, sink_m)
    add(Channel.PITCH, shapes.PUSH_OFF, heel_off_s - 0.05 * push_s, toe_off_s + 0.2 * push_s, push_rad - creep_rad)
    add(Channel.PITCH, shapes.SWING, toe_off_s + 0.06 * push_s, strike_s + 0.02, strike_rad - push_rad)
    add(Channel.PITCH, shapes.SLAP, strike_s - 0.015, flat_s + 0.015, settle_rad - strike_rad)
    add(Channel.PITCH, shapes.SWING, strike_s, flat_s + 0.05, -settle_rad)

    leaving_m, landing_m = script.pivot_for(push_rad), script.pivot_for(strike_rad)
    before_m = np.concatenate([[script.pivot_m], landing_m[:-1]])
    add(Channel.PIVOT, shapes.SMOOTH, start_s - 0.02, start_s + 0.05, leaving_m - before_m)
    add(Channel.PIVOT, shapes.LATE, toe_off_s, strike_s, landing_m - leaving_m)
    script.pivot_m = float(landing_m[-1])


def _sway(script: Script, timing: Timing, sway_rad: np.ndarray) -> None:
    """The foot swings a little outward and toes out, and lands on its outer edge."""
    _, heel_off_s, toe_off_s, strike_s, flat_s = timing
    add, outward_rad = script.motion.add, script.person.outward * sway_rad
    middle_s = (toe_off_s + strike_s) / 2
    add(Channel.ROLL, shapes.HUMP, heel_off_s, middle_s + 0.05, 0.9 * outward_rad)
    add(Channel.ROLL, shapes.LATE_HUMP, toe_off_s, flat_s + 0.04, -outward_rad)
    add(Channel.TWIST, shapes.HUMP, (heel_off_s + toe_off_s) / 2, middle_s, -0.5 * outward_rad)
    add(Channel.TWIST, shapes.HUMP, toe_off_s, flat_s, outward_rad)
    aside_m = 0.15j * outward_rad * np.exp(1j * script.heading_rad)
    add(Channel.X, shapes.HUMP, toe_off_s, strike_s, aside_m.real)
    add(Channel.Y, shapes.HUMP, toe_off_s, strike_s, aside_m.imag)
