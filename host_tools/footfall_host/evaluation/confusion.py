"""A confusion matrix, as a picture and as CSV."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from footfall_host.evaluation.tables import Table

_CELL_IN = 0.46


@dataclass(frozen=True)
class Confusion:
    name: str  # of its files
    title: str
    true_labels: Sequence[str]
    said_labels: Sequence[str]
    counts: np.ndarray  # a row for each true label

    @classmethod
    def of(cls, name: str, title: str, pairs: Iterable[tuple[str, str]], order: Sequence[str]) -> "Confusion":
        """From pairs of a true and a said label. Labels outside `order` come last, and are never right."""
        tally = Counter(pairs)
        true, said = ({pair[side] for pair in tally} for side in (0, 1))
        rows, columns = (
            [label for label in order if label in labels] + sorted(labels - set(order))
            for labels in (true, said | (true & set(order)))
        )
        return cls(name, title, rows, columns, np.array([[tally[row, column] for column in columns] for row in rows]))

    def write(self, folder: Path) -> None:
        rows = [[label, *counts] for label, counts in zip(self.true_labels, self.counts.tolist(), strict=True)]
        Table(self.name, self.title, ["true", *self.said_labels], rows).write(folder)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
            self._draw(folder / f"{self.name}.png")

    def _draw(self, path: Path) -> None:
        from matplotlib.figure import Figure

        from footfall_host.report.palette import INK, MUTED

        totals = self.counts.sum(axis=1)
        shares_pct = 100 * self.counts / totals[:, None]
        rows, columns = shares_pct.shape
        figure = Figure((max(_CELL_IN * columns, 2.2), max(_CELL_IN * rows, 2.2)))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.pcolormesh(shares_pct, cmap="Blues", vmin=0, vmax=100, edgecolors="white", linewidth=1)
        for (row, column), share_pct in np.ndenumerate(shares_pct):
            if share_pct >= 0.5:
                weight = "bold" if self.true_labels[row] == self.said_labels[column] else "normal"
                style = {"color": "white" if share_pct > 55 else INK, "weight": weight, "size": 9}
                axes.text(column + 0.5, row + 0.5, f"{share_pct:.0f}", style, ha="center", va="center")
        names = [f"{label} ({total:,})" for label, total in zip(self.true_labels, totals, strict=True)]
        axes.set_yticks(np.arange(rows) + 0.5, names, parse_math=False)
        axes.set_xticks(
            np.arange(columns) + 0.5,
            self.said_labels,
            parse_math=False,
            rotation=40,
            ha="right",
            rotation_mode="anchor",
        )
        axes.invert_yaxis()
        axes.tick_params(length=0, labelcolor=INK)
        axes.spines[:].set_visible(False)
        axes.set_ylabel("True (times judged)", color=MUTED)
        axes.set_xlabel("Reported, in % of each row", color=MUTED)
        axes.set_title(self.title, color=INK, pad=12, parse_math=False)
        figure.savefig(path, dpi=130, bbox_inches="tight", pad_inches=0.2, facecolor="white")
