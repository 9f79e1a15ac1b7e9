"""Recordings with their truth, and the ways of splitting them. No split ever cuts a recording."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from footfall_host.errors import FootfallError
from footfall_host.evaluation.truth import SUFFIX, Truth, load_truth, truth_path
from footfall_host.reading import EXTENSIONS, NO_OPTIONS, ReadOptions, open_recording, recording_name
from footfall_sim.recording import Recording


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    truth: Truth
    open: Callable[[], Recording]  # picklable, so that a worker reads the samples for itself
    synthetic: bool = False
    aside: bool = False  # every third recording of its group, which tuning does not look at

    @property
    def person(self) -> tuple[str, str]:
        """Who walked. A recording that does not say stands alone."""
        return self.truth.set, self.truth.subject or self.name


def find_cases(paths: Iterable[Path], reading: ReadOptions = NO_OPTIONS) -> list[Case]:
    """The named recordings, and those with a truth file anywhere in the named folders, by group and name."""
    files = {file.resolve(): file for path in paths for file in _recordings_at(path)}
    cases = [Case(recording_name(f), load_truth(f), partial(open_recording, f, reading)) for f in files.values()]
    return with_thirds_aside(cases)


def with_thirds_aside(cases: Iterable[Case]) -> list[Case]:
    seen: Counter[str] = Counter()
    marked = []
    for case in sorted(cases, key=lambda case: (case.truth.group, case.name)):
        marked.append(replace(case, aside=seen[case.truth.group] % 3 == 2))
        seen[case.truth.group] += 1
    return marked


def folds_by_person(cases: Sequence[Case], count: int) -> list[int]:
    """A fold for each case. People are dealt out in turn, so every set is spread over the folds."""
    fold_of = {person: index % count for index, person in enumerate(sorted({case.person for case in cases}))}
    return [fold_of[case.person] for case in cases]


def _recordings_at(path: Path) -> list[Path]:
    if not path.exists():
        raise FootfallError(f"{path}: there is no such file or folder. Check the path and try again.")
    if path.name.endswith(SUFFIX):
        return _recordings_with_truth(path.parent, [path])
    if not path.is_dir() or truth_path(path).is_file():
        return [path]
    folders: dict[Path, list[Path]] = {}
    for truth in sorted(path.rglob("*" + SUFFIX)):
        folders.setdefault(truth.parent, []).append(truth)
    if not folders:
        raise FootfallError(f"{path}: it holds no truth files. Write NAME{SUFFIX} beside each recording.")
    return [file for folder, truths in folders.items() for file in _recordings_with_truth(folder, truths)]


def _recordings_with_truth(folder: Path, truths: Sequence[Path]) -> list[Path]:
    """Where several things share a name, such as a recording and its output folder, the likeliest recording wins."""
    entries = [entry for entry in sorted(folder.iterdir()) if not entry.name.endswith(SUFFIX)]
    entries.sort(key=lambda entry: (entry.suffix.lower() in EXTENSIONS, entry.is_file()))
    named = {recording_name(entry) + SUFFIX: entry for entry in entries}
    for truth in truths:
        if truth.name not in named:
            raise FootfallError(f"{truth}: no recording of that name lies beside it. Add one, or remove this file.")
    return [named[truth.name] for truth in truths]
