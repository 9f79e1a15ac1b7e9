"""One run of `footfall evaluate`: its cases, its workers, and what the comparisons share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

from footfall.configuration import Options
from footfall.parameters import Parameters
from footfall_host.console import err, progress_bar
from footfall_host.errors import FootfallError
from footfall_host.evaluation.cases import Case, folds_by_person
from footfall_host.evaluation.synthetic import TRAINING_PEOPLE, synthetic_training
from footfall_host.evaluation.tracks import Track, run_tracker
from footfall_host.parallel import Mapper

Result = TypeVar("Result")

FOLDS = 3
_PARTS: dict[str, tuple[bool, ...]] = {"all": (False, True), "rest": (False,), "aside": (True,)}


@dataclass
class Study:
    cases: Sequence[Case]
    parameter_sets: Mapping[str, Parameters]  # by name; methods are compared with the last
    options: Options = field(default_factory=Options)
    thirds: bool = False  # show the kept-aside third of each group apart from the rest
    mapper: Mapper = map
    training_people: int = TRAINING_PEOPLE
    failed: set[Case] = field(default_factory=set)
    _tracks: dict[tuple[str, str], dict[Case, Track]] = field(default_factory=dict)

    @property
    def parameters(self) -> Parameters:
        return [*self.parameter_sets.values()][-1]

    @cached_property
    def training(self) -> list[Case]:
        """All that a baseline may be fitted to."""
        return synthetic_training(self.training_people) + [case for case in self.cases if case.truth.may_train]

    def each(self, job: Callable[[Case], Result], cases: Iterable[Case], doing: str) -> dict[Case, Result]:
        """Run a job on every core. A recording that cannot be read is reported once, and left out from then on."""
        cases, results = [case for case in cases if case not in self.failed], {}
        with progress_bar() as bar:
            outcomes = bar.track(self.mapper(partial(_attempt, job), cases), len(cases), description=doing)
            for case, outcome in zip(cases, outcomes, strict=True):
                if isinstance(outcome, FootfallError):
                    self.failed.add(case)
                    err.print(f"footfall: {outcome}")
                else:
                    results[case] = outcome
        return results

    def tracks(self, cases: Sequence[Case], detector: str = "full", parameter_set: str = "") -> dict[Case, Track]:
        name = parameter_set or [*self.parameter_sets][-1]
        known = self._tracks.setdefault((name, detector), {})
        options = copy(self.options)
        options.detector = detector
        job = partial(_track, self.parameter_sets[name], options)
        known |= self.each(job, [case for case in cases if case not in known], f"Tracking ({name}, {detector})")
        return {case: known[case] for case in cases if case in known}

    def folds(self, tests: Iterable[Case], training: Iterable[Case]) -> Iterator[tuple[list[Case], list[Case]]]:
        """Each test once, with training cases of other people only. Folds with the same training are one."""
        fold_of = dict(zip(self.cases, folds_by_person(self.cases, FOLDS), strict=True))
        allowed = [case for case in training if case.truth.may_train]
        by_fold = [tuple(case for case in allowed if fold_of.get(case) != fold) for fold in range(FOLDS)]
        splits: dict[tuple[Case, ...], list[Case]] = {}
        for case in tests:
            splits.setdefault(by_fold[fold_of[case]], []).append(case)
        return ((held_out, list(fitted_to)) for fitted_to, held_out in splits.items())

    @property
    def group_columns(self) -> list[str]:
        return ["part", "group"] if self.thirds else ["group"]

    def parts(self, results: Mapping[Case, Result]) -> Iterator[tuple[list[str], dict[str, list[Result]]]]:
        """For each part, the cells that begin its rows, and its results by group."""
        for part, asides in _PARTS.items():
            groups: dict[str, list[Result]] = {}
            for case in self.cases:
                if case in results and case.aside in asides:
                    groups.setdefault(case.truth.group, []).append(results[case])
            if groups and (self.thirds or part == "all"):
                yield [part] * self.thirds, groups

    def groups(self, results: Mapping[Case, Result]) -> Iterator[tuple[list[str], list[Result]]]:
        """For each row, its cells under `group_columns`, and its results."""
        for part, groups in self.parts(results):
            for group, members in groups.items():
                yield [*part, group], members

    @staticmethod
    def by_origin(cases: Iterable[Case]) -> dict[str, list[Case]]:
        """Real and synthetic walks never share a figure."""
        origins: dict[str, list[Case]] = {}
        for case in cases:
            origins.setdefault("synthetic" if case.synthetic else "real", []).append(case)
        return origins


def _track(parameters: Parameters, options: Options, case: Case) -> Track:
    return run_tracker(case.open(), parameters, options)


def _attempt(job: Callable[[Case], Any], case: Case) -> Any:
    try:
        return job(case)
    except FootfallError as error:
        return error
    except OSError as error:
        return FootfallError(f"{error.filename or case.name}: {error.strerror or error}. Check the path and try again.")
