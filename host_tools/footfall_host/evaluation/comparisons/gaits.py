"""The 19-class SVM on people that it was not fitted to."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from footfall_host.baselines.gait_svm import CLASSES, GAITS, fit_gait_svm, gait_of, is_stance
from footfall_host.evaluation.cases import Case
from footfall_host.evaluation.confusion import Confusion
from footfall_host.evaluation.gait_samples import gait_samples, gait_spans, joined
from footfall_host.evaluation.study import Study
from footfall_host.evaluation.tables import Cell, Table, percent


def compare_gaits(study: Study, _: Sequence[str]) -> Iterator[Table | Confusion]:
    tests = [case for case in study.cases if _shows_a_gait(case)]
    if not tests:
        return
    needed = dict.fromkeys([*tests, *filter(_shows_a_gait, study.training)])
    samples = study.each(partial(gait_samples, study.parameters), needed, "Labelling gaits")
    judged: dict[Case, np.ndarray] = {}  # rows of the true and the said class
    for held_out, training in study.folds([case for case in tests if case in samples], samples):
        svm = fit_gait_svm(*joined([samples[case] for case in training]))
        verdicts = study.mapper(svm.predict, [samples[case].readings for case in held_out])
        judged |= {c: np.column_stack([samples[c].classes, said]) for c, said in zip(held_out, verdicts, strict=True)}
    rows = [[*group, *_figures(np.concatenate(members))] for group, members in study.groups(judged)]
    columns = [*study.group_columns, "samples", "class_right_pct", "gait_right_pct", "phase_right_pct", "balanced_pct"]
    yield Table("gaits", "The 19-class SVM, by sample", columns, rows)
    for data, cases in study.by_origin(judged).items():
        classes = np.concatenate([judged[case] for case in cases])
        for name, labels, indices in (("classes", CLASSES, classes), ("gaits", GAITS, gait_of(classes))):
            if pairs := [(labels[true], labels[said]) for true, said in indices.tolist()]:
                yield Confusion.of(f"svm-{name}-{data}", f"Per-sample SVM: {name}, {data} walks", pairs, labels)


def _shows_a_gait(case: Case) -> bool:
    return any(span.label != "still" for span in gait_spans(case.truth))


def _figures(judged: np.ndarray) -> list[Cell]:
    views = (judged, gait_of(judged), is_stance(judged))
    right = [view[:, 0] == view[:, 1] for view in views]
    by_class_pct = [100 * right[0][judged[:, 0] == true].mean() for true in np.unique(judged[:, 0])]
    balanced_pct = float(np.mean(by_class_pct)) if by_class_pct else None
    return [len(judged), *(percent(hits.sum(), len(judged)) for hits in right), balanced_pct]
