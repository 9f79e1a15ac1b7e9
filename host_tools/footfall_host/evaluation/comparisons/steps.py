"""The step counters against each other, on acceleration alone."""

from collections.abc import Iterator, Sequence
from functools import partial

from footfall.parameters import Parameters
from footfall_host.evaluation.cases import Case
from footfall_host.evaluation.study import Study
from footfall_host.evaluation.tables import Table
from footfall_host.steps import LabelledWalk, compare_step_methods, walk_from_truth

METHODS = ("lstm", "peaks", "zero-crossings")
SLOW_METHODS = ("cnn", "mlp")  # each trains for about a minute, and needs JAX


def compare_steps(study: Study, methods: Sequence[str]) -> Iterator[Table]:
    tests = [case for case in study.cases if case.truth.swings is not None or case.truth.in_place]
    if not tests:
        return
    people = {case.person for case in tests}
    others = [case for case in study.cases if case.truth.may_train and case.person not in people]
    label = partial(_labelled, study.parameters)
    training = study.each(label, others if set(methods) != {"lstm"} else [], "Labelling steps")
    groups = list(study.groups(study.each(label, tests, "Reading steps")))
    named = {str(index): walks for index, (_, walks) in enumerate(groups)}
    scores = compare_step_methods(named, list(training.values()), methods, study.parameters)
    rows = [
        [*groups[int(score.data)][0], score.method, score.steps, score.missed, score.false, score.right_pct]
        for score in sorted(scores, key=lambda score: int(score.data))
    ]
    columns = [*study.group_columns, "method", "steps", "missed", "false", "right_pct"]
    yield Table("steps", "Step counters, on acceleration alone", columns, rows)


def _labelled(parameters: Parameters, case: Case) -> LabelledWalk:
    return walk_from_truth(case.open(), case.truth.fields, parameters)
