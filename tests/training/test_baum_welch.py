import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from footfall_host.training.baum_welch import PAPER_EMISSION, PAPER_TRANSITION, START, baum_welch, log_likelihood


def reference(transition, emission, **options):
    model = CategoricalHMM(4, n_features=15, init_params="", params="te", tol=-np.inf, random_state=0, **options)
    model.startprob_, model.transmat_, model.emissionprob_ = START, transition, emission
    return model


@pytest.fixture(scope="module")
def sequences():
    source = reference(PAPER_TRANSITION, np.roll(PAPER_EMISSION, 1, axis=1))
    return [source.sample(length, random_state=length)[0].ravel() for length in (1, 40, 300, 900)]


def test_baum_welch_agrees_with_hmmlearn(sequences):
    stacked, lengths = np.concatenate(sequences)[:, None], [len(levels) for levels in sequences]
    expected = reference(PAPER_TRANSITION, PAPER_EMISSION, n_iter=8).fit(stacked, lengths)
    transition, emission = baum_welch(sequences, PAPER_TRANSITION, PAPER_EMISSION, 8)
    assert transition == pytest.approx(expected.transmat_, abs=1e-8)
    assert emission == pytest.approx(expected.emissionprob_, abs=1e-8)
    assert log_likelihood(sequences, transition, emission) == pytest.approx(
        expected.score(stacked, lengths) / sum(lengths)
    )


def test_a_prior_keeps_a_short_walk_near_the_starting_model(sequences):
    _, free = baum_welch(sequences[:2], PAPER_TRANSITION, PAPER_EMISSION, 8)
    _, held = baum_welch(sequences[:2], PAPER_TRANSITION, PAPER_EMISSION, 8, prior_count=50)
    assert 0 < np.abs(held - PAPER_EMISSION).sum() < np.abs(free - PAPER_EMISSION).sum() / 3
