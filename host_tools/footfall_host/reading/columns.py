"""The --columns flag, and the example that a refusal gives when a table needs it."""

from dataclasses import dataclass, field, replace

import numpy as np

from footfall_host.errors import FootfallError
from footfall_host.reading import motion, units
from footfall_host.reading.clocks import PLAUSIBLE_HZ, usual_step
from footfall_host.reading.formats import ACCEL, COUNTER, GYRO, SENSOR, TIME
from footfall_host.reading.names import Meaning, column_meaning, squash
from footfall_host.reading.notes import quoted
from footfall_host.reading.table import Table

READINGS = ("ax", "ay", "az", "gx", "gy", "gz")
NO_COLUMN = "none"


@dataclass
class ColumnChoice:
    in_order: list[Meaning] = field(default_factory=list)
    named: list[tuple[Meaning, str]] = field(default_factory=list)
    # Applied once the readings are found: reading i is signs[i] times reading sources[i].
    sources: list[int] = field(default_factory=lambda: list(range(6)))
    signs: list[float] = field(default_factory=lambda: [1.0] * 6)

    @property
    def places_columns(self) -> bool:
        return bool(self.in_order) or any(meaning.axis is not None for meaning, _ in self.named)

    def apply_to(self, table: Table) -> None:
        """Overrides what the table's header says. The header's units still hold."""
        meanings, first = table.meanings, table.layout.dialect.arrivals
        if len(self.in_order) > table.width - first:
            raise FootfallError(
                f"--columns lists {len(self.in_order)} columns, but the rows have {table.width - first}. Shorten it."
            )
        placed = dict(enumerate(self.in_order, first))
        before = list(meanings)
        if self.in_order:
            meanings[first:] = [Meaning()] * (table.width - first)
        for meaning, target in self.named:
            rivals = (TIME, COUNTER) if meaning.quantity in (TIME, COUNTER) else (meaning.quantity,)
            for column, other in enumerate(meanings):
                if other.quantity in rivals and other.axis == meaning.axis:
                    meanings[column] = Meaning()
            if target.lower() != NO_COLUMN:
                placed[_find_column(table, target)] = meaning
        if self.places_columns:
            meanings[:] = [replace(meaning, sensor="", rank=0) for meaning in meanings]
        for column, meaning in placed.items():
            agrees = before[column].quantity == meaning.quantity and not table.layout.misfit
            meanings[column] = replace(meaning, unit=meaning.unit or (before[column].unit if agrees else None))

    def rearranged(self, samples: np.ndarray) -> np.ndarray:
        return samples[:, [0, *(source + 1 for source in self.sources)]] * [1.0, *self.signs]


def parse_columns(text: str | None) -> ColumnChoice:
    choice = ColumnChoice()
    moves: dict[int, tuple[int, float]] = {}
    flips = [1.0] * 6
    for item in text.split(",") if text else ():
        role, equals, target = (part.strip() for part in item.partition("="))
        sign = -1.0 if (target if equals else role).startswith("-") else 1.0
        target = target.removeprefix("-")
        meaning = column_meaning(role)
        index = None
        if meaning.quantity in (ACCEL, GYRO) and meaning.axis is not None:
            index = meaning.axis + 3 * (meaning.quantity == GYRO)
        if equals and index is None and meaning.quantity not in (TIME, COUNTER, SENSOR):
            raise FootfallError(f"--columns cannot set {quoted(role)}. Use t, counter, sensor, {', '.join(READINGS)}.")
        if index is not None and target.lower() in READINGS[index // 3 * 3 :][:3]:
            moves[index] = (READINGS.index(target.lower()), sign)
            continue
        if index is not None:
            flips[index] = sign
        if equals:
            choice.named.append((meaning, target))
        else:
            choice.in_order.append(meaning)
    for index in range(6):
        source, sign = moves.get(index, (index, 1.0))
        choice.sources[index], choice.signs[index] = source, sign * flips[source]
    if len(set(choice.sources)) < 6:
        raise FootfallError("--columns uses one axis twice. To swap two, set both, as in gx=gy,gy=gx.")
    return choice


def _find_column(table: Table, target: str) -> int:
    first = table.layout.dialect.arrivals
    if target.isdecimal() and len(target) < 6 and 1 <= int(target) <= table.width - first:
        return int(target) - 1 + first
    wanted = squash(target)
    for spell in (squash, lambda name: squash(name.split("(")[0].split("[")[0])):
        found = [column for column, name in enumerate(table.names) if wanted and spell(name) == wanted]
        if len(found) == 1:
            return found[0]
    raise FootfallError(
        f"--columns names {quoted(target)}, which is not one column of this file. "
        f"Give a name from the header, or a number from 1 to {table.width - first}."
    )


def advice(table: Table) -> str:
    """How to describe this table, with an example worked out from its first rows where that can be done."""
    general = "Name the columns in order with --columns, using _ for one to skip"
    first = table.layout.dialect.arrivals
    rows = table.head(range(first, min(table.width, first + 40)))
    numeric = np.isfinite(rows).mean(axis=0) > 0.9 if len(rows) else np.zeros(0, bool)
    rows = rows[np.isfinite(rows[:, numeric]).all(axis=1)] if len(rows) else rows
    time = next((int(column) for column in np.flatnonzero(numeric) if _is_clock(rows[:, column])), None)
    sensors = _find_sensors(rows, [int(column) for column in np.flatnonzero(numeric) if column != time])
    if not sensors:
        return f"{general}, such as --columns t,ax,ay,az,gx,gy,gz."
    period_s = usual_step(np.diff(rows[:, time])) if time is not None else 0.0
    if period_s == 1:
        time = None  # a counter, as likely as not
    period_s = period_s if time is not None else 0.01
    while period_s > 1 / PLAUSIBLE_HZ[0]:
        period_s /= 1000
    head = np.column_stack([np.arange(len(rows)) * period_s, rows[:, sensors[0]]])
    flags = units.likely_flags(head, period_s) + ("" if time is not None or first else " --rate HZ")
    examples = []
    for columns in sensors[:2]:
        roles = dict(zip(columns, READINGS, strict=True)) | ({} if time is None else {time: "t"})
        examples.append("--columns " + ",".join(roles.get(column, "_") for column in range(max(roles) + 1)))
    second = f" A second sensor seems to follow: for that one use {examples[1]}" if len(examples) > 1 else ""
    return f"{general}. Judging by the values, try: {examples[0]}{flags} (check this against your logger).{second}"


def _is_clock(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(len(steps) > 5 and np.mean(steps > 0) > 0.5 and np.mean(steps < 0) < 0.02)


def _find_sensors(rows: np.ndarray, columns: list[int]) -> list[list[int]]:
    """Runs of six columns in which three hold steady, like gravity, while the three beside them are near zero."""
    sensors: list[list[int]] = []
    while len(columns) >= 6 and len(rows) >= 10:
        for order in (columns[:6], columns[3:6] + columns[:3]):
            head = np.column_stack([np.zeros(len(rows)), rows[:, order]])
            turning = motion.size(head[:, 4:7])
            alive = np.ptp(head[:, 1:], axis=0).all() and np.quantile(turning, 0.1) < turning.max() / 3
            if alive and units.reads_gravity(head):
                sensors.append(order)
                columns = columns[5:]
                break
        columns = columns[1:]
    return sensors
