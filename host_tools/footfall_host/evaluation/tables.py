"""A table of results, as text for a terminal, Markdown and CSV."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Cell = str | int | float | None

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def without_empty_columns(self) -> "Table":
        kept = [index for index in range(len(self.columns)) if any(row[index] is not None for row in self.rows)]
        columns, *rows = ([row[index] for index in kept] for row in (self.columns, *self.rows))
        return Table(self.name, self.title, list(map(str, columns)), rows)

    def text(self) -> str:
        header, *rows = ("  ".join(cells).rstrip() for cells in self._aligned(str))
        return "\n".join([self.title, header, "-" * max(map(len, [header, *rows])), *rows])

    def markdown(self) -> str:
        header, *rows = self._aligned(_escaped)
        rule = ["-" * max(len(cell) - 1, 2) + ":-"[text] for cell, text in zip(header, self._is_text(), strict=True)]
        return "\n".join([_escaped(self.title), "", *(f"| {' | '.join(cells)} |" for cells in (header, rule, *rows))])

    def write(self, folder: Path) -> None:
        (folder / f"{self.name}.md").write_text(self.markdown() + "\n", encoding="utf-8", errors="replace")
        with (folder / f"{self.name}.csv").open("w", newline="", encoding="utf-8", errors="replace") as file:
            csv.writer(file, lineterminator="\n").writerows(map(_csv_cell, row) for row in (self.columns, *self.rows))

    def _is_text(self) -> list[bool]:
        return [any(isinstance(row[index], str) for row in self.rows) for index in range(len(self.columns))]

    def _aligned(self, escape: Callable[[str], str]) -> list[list[str]]:
        rows = [[escape(_shown(cell)) for cell in row] for row in (self.columns, *self.rows)]
        layout = list(zip(self._is_text(), (max(map(len, column)) for column in zip(*rows, strict=True)), strict=True))
        return [
            [cell.ljust(width) if text else cell.rjust(width) for cell, (text, width) in zip(row, layout, strict=True)]
            for row in rows
        ]


def percent(part: float, whole: float) -> float | None:
    return float(100 * part / whole) if whole else None


def _shown(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}" if abs(cell) < 10 else f"{cell:.1f}"
    return "" if cell is None else " ".join(str(cell).split())


def _escaped(text: str) -> str:
    """An underscore within a word is no markup, and the figures' names are full of them."""
    return re.sub(r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", text)


def _csv_cell(cell: Cell) -> Cell:
    """Names come from users' files, and a spreadsheet must not run them."""
    if isinstance(cell, str):
        return "'" + cell if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
    return round(float(cell), 4) if isinstance(cell, float) else cell
