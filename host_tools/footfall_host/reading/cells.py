"""Cells to numbers, however a logger or a spreadsheet spelled them."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

# How a column is spelled: numbers with one decimal mark or the other, or times of day.
POINT, COMMA, TIMES = ".", ",", ":"
LARGEST = 1e20  # nanoseconds since 1970 are the largest numbers that mean anything

LONGEST_CELL = 64
NUMBER = re.compile(
    r"(?P<bracket>\()?(?P<sign>[-+])?(?P<digits>[.,]?\d+(?:[.,' ]\d+)*\.?)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<minus>-)?(?(bracket)\))"
    r"(?: ?(?i:[mnμu]?s|m?g|m/s\^?2|m?dps|(?:deg|°|rad)/s))?"
)
PLAIN_NUMBER = re.compile(r"-?\d{1,20}(?:\.\d{1,30})?")
TIME_OF_DAY = re.compile(r"(?<![\d:+])(\d\d?):(\d\d?)(?::(\d\d?))?(?:([.,:])(\d{1,9}))?(?: ?([AaPp])\.?[Mm])?")
GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}' ]\d{{3}})+") for mark in ".,"}
OTHER_MARK = {".": ",", ",": "."}


def match_number(cell: str) -> re.Match[str] | None:
    cell = cell.strip()
    if len(cell) > LONGEST_CELL:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").replace("’", "'")
    return NUMBER.fullmatch(cell)


def count_numbers(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if PLAIN_NUMBER.fullmatch(cell) or match_number(cell))


def find_spellings(columns: Sequence[Sequence[str]]) -> list[str]:
    """How each column is spelled, given its first cells.

    1,234 is a thousand or one and a bit. Cells such as 0,5 settle that, in the same column or else in the others.
    """
    digits = [[found["digits"] for found in map(match_number, cells) if found] for cells in columns]
    marks = [_decimal_mark(column) for column in digits]
    usual = max(".,", key=marks.count) if any(marks) else _mark_of_undecided(digits)
    return [TIMES if _holds_times(cells) else mark or usual for cells, mark in zip(columns, marks, strict=True)]


def _decimal_mark(column: Sequence[str]) -> str | None:
    votes = []
    for digits in column:
        mark = POINT if digits.rfind(POINT) > digits.rfind(COMMA) else COMMA
        if mark in digits and not GROUPED[mark].fullmatch(digits) and digits.count(mark) == 1:
            votes.append(mark)
    return max(".,", key=votes.count) if votes else None


def _mark_of_undecided(columns: Sequence[Sequence[str]]) -> str:
    """Every mark has three digits after it. Beside plain integers, as in 1,694 and 435, it groups thousands."""
    for mark in ".,":
        marked = [column for column in columns if any(mark in digits for digits in column)]
        if marked:
            groups = any(digits.count(mark) != 1 for column in marked for digits in column)
            return OTHER_MARK[mark] if groups else mark
    return "."


def _holds_times(cells: Sequence[str]) -> bool:
    return sum(":" in cell for cell in cells) > len(cells) / 2


def parse(cells: Sequence[str], spelling: str) -> np.ndarray:
    """NaN where a cell is unreadable."""
    return _parse_times(cells) if spelling == TIMES else _parse_numbers(cells, spelling)


def with_points(texts: Sequence[str]) -> list[str]:
    """Decimal commas become points. What were points must then not pass for decimal ones."""
    return "\n".join(texts).replace(".", "'").replace(",", ".").split("\n")


def _parse_numbers(cells: Sequence[str], decimal_mark: str) -> np.ndarray:
    plain = with_points(cells) if decimal_mark == COMMA else cells
    try:
        numbers = np.fromiter(map(float, plain), float, len(cells))
    except ValueError:
        numbers = np.array([_number(*spellings, decimal_mark) for spellings in zip(plain, cells, strict=False)])
    numbers[~(np.abs(numbers) < LARGEST)] = np.nan
    return numbers


def _number(plain: str, cell: str, decimal_mark: str) -> float:
    try:
        return float(plain) if plain else math.nan
    except ValueError:
        found = match_number(cell)
    if not found:
        return math.nan
    whole, _, fraction = found["digits"].partition(decimal_mark)
    if GROUPED[OTHER_MARK[decimal_mark]].fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    try:
        number = float(f"{whole}.{fraction}{found['exponent'] or ''}")
    except ValueError:
        return math.nan
    return -number if found["bracket"] or found["minus"] or found["sign"] == "-" else number


def _parse_times(cells: Sequence[str]) -> np.ndarray:
    """Seconds since midnight. Midnight is a wrap like any other, so the order of day and month never matters."""
    alike = _parse_alike_times(cells)
    return np.fromiter(map(_time_of_day, cells), float, len(cells)) if alike is None else alike


def _parse_alike_times(cells: Sequence[str]) -> np.ndarray | None:
    """The quick way, for cells such as 07:48:45.830 that differ only in their digits."""
    found, text = TIME_OF_DAY.search(cells[0]), "".join(cells)
    if not found or not found[3] or found[4] not in (POINT, COMMA) or found[6]:
        return None
    if not text.isascii() or set(map(len, cells)) != {len(cells[0])}:
        return None
    digits = np.frombuffer(text.encode(), np.uint8).reshape(len(cells), -1) - ord("0")
    if not np.where(digits[0] < 10, digits < 10, digits == digits[0]).all():
        return None
    hours, minutes, seconds, fraction = (
        digits[:, slice(*found.span(group))] @ 10 ** np.arange(len(found[group]))[::-1] for group in (1, 2, 3, 5)
    )
    return hours * 3600 + minutes * 60 + seconds + fraction / 10 ** len(found[5])


def _time_of_day(cell: str) -> float:
    found = TIME_OF_DAY.search(cell)
    if not found:
        return math.nan
    first, second, third, mark, fraction, half = found.groups()
    part = 0.0 if not mark else int(fraction) / 1000 if mark == ":" else int(fraction) / 10 ** len(fraction)
    if mark and third is None:  # a spreadsheet's 48:45.8
        return int(first) * 60 + int(second) + part
    hours = int(first) % 12 + 12 * (half in "Pp") if half else int(first)
    return hours * 3600 + int(second) * 60 + int(third or 0) + part
