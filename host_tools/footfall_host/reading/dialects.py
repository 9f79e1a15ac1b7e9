"""How a file's lines split into cells."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from footfall_host.reading.cells import count_numbers
from footfall_host.reading.formats import LABELLED_RUNS

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES, ":")
# A serial monitor's time of arrival: "23:24:14.141 -> " or "[23:24:14.141] ".
ARRIVAL = re.compile(r" ?\[?(?:\d{4}-\d\d-\d\d[ T])?(\d\d?:\d\d:\d\d(?:[.:]\d{1,6})?)(?: ?-?> ?|\] ?)")
LABEL = re.compile(r"(?<![\w/])([A-Za-z][\w/()\[\]]{0,30}(?: [XYZxyz])?) {0,2}[:=]")
BETWEEN_LABELLED = re.compile(r"[^\s,;|]+")
WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
FEWEST_NUMBERS = 3  # in a row of data


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    labelled: bool = False  # as in "ax:12 ay:-3"
    arrivals: bool = False  # a serial monitor's prefix, which becomes the first cell

    @property
    def is_plain(self) -> bool:
        return self.delimiter != SPACES and not self.arrivals

    def split(self, line: str) -> list[str]:
        if not self.arrivals:
            return self._split(line)
        found = ARRIVAL.match(line)
        return [found[1], *self._split(line[found.end() :])] if found else ["", *self._split(line)]

    def _split(self, line: str) -> list[str]:
        if self.labelled:
            return BETWEEN_LABELLED.findall(LABEL.sub(" ", line))
        if self.delimiter == SPACES:
            return line.split() if line.isascii() and '"' not in line else [a or b for a, b in WORD.findall(line)]
        if '"' in line:
            try:
                return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:
                return [line]
        return line.split(self.delimiter)

    def labels(self, line: str) -> list[str]:
        """A name for each cell of a labelled line. A label before three values stands for x, y and z."""
        before, *parts = LABEL.split(ARRIVAL.sub("", line, 1) if self.arrivals else line)
        names = [""] * (self.arrivals + len(BETWEEN_LABELLED.findall(before)))
        for label, values in zip(parts[::2], parts[1::2], strict=True):
            cells = BETWEEN_LABELLED.findall(values)
            run = [f"{label} {axis}" for axis in "xyz"] if count_numbers(cells) == 3 else [label]
            names += [*LABELLED_RUNS.get(label.lower(), run), *[""] * len(cells)][: len(cells)]
        return names


def detect_dialect(lines: Sequence[str]) -> Dialect:
    """The dialect that finds the most numbers in a spread of the lines."""
    sample = [line[:2000] for line in lines[:: len(lines) // 40 + 1]]
    arrivals = sum(ARRIVAL.match(line) is not None for line in sample) > len(sample) / 3

    def numbers(dialect: Dialect) -> int:
        counts = (count_numbers(dialect.split(line)) for line in sample)
        return sum(count for count in counts if count >= FEWEST_NUMBERS)

    best = max((Dialect(delimiter, arrivals=arrivals) for delimiter in DELIMITERS), key=numbers)
    labelled = Dialect(SPACES, labelled=True, arrivals=arrivals)
    labels = [LABEL.findall(line) for line in sample]
    if sum(len(found) > 1 or "".join(found).lower() in LABELLED_RUNS for found in labels) > len(sample) / 2:
        return max(labelled, best, key=numbers)
    return max(best, labelled, key=numbers) if sum(map(bool, labels)) > len(sample) / 2 else best
