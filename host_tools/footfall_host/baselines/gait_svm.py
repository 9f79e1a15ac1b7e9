"""Sangenis, Jao and Shkel's SVM: one sample's six readings in, one of 19 classes out.

The readings are in the foot's axes and not the sensor's, so any mounting will do. The model is stored as plain arrays
in an .npz file, laid out as libsvm lays them out.
"""

from dataclasses import asdict, dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np

from footfall_host.errors import FootfallError
from footfall_sim.walker import NINE_GAITS

FORMAT_VERSION = 1
SHIPPED_PATH = Path(__file__).with_name("gait_svm.npz")

GAITS = ("still", *NINE_GAITS)
CLASSES = ("still", *(f"{gait} {phase}" for gait in NINE_GAITS for phase in ("swing", "stance")))

_PENALTY, _GAMMA = 100.0, 0.058  # the paper's
_UNITS = np.repeat([4.0, 1.0], 3)  # m/s^2 and rad/s
# Of each gait, and standing has as many as a swing. More would make a larger file and a slower replay.
_SWING_SAMPLES, _STANCE_SAMPLES = 320, 100
_BATCH = 1024


def class_of(gaits: np.ndarray, stance: np.ndarray) -> np.ndarray:
    """Indices of CLASSES, from indices of GAITS."""
    return np.where(gaits > 0, 2 * gaits - 1 + stance, 0)


def gait_of(classes: np.ndarray) -> np.ndarray:
    return (classes + 1) // 2


def is_stance(classes: np.ndarray) -> np.ndarray:
    return np.asarray(classes % 2 == 0)


@dataclass(frozen=True)
class GaitSvm:
    classes: np.ndarray  # those that it was trained on
    counts: np.ndarray  # of each one's support vectors
    vectors: np.ndarray
    weights: np.ndarray  # a row for each other class, a column for each vector
    offsets: np.ndarray  # one for each pair of classes
    units: np.ndarray
    gamma: np.ndarray

    def predict(self, readings: np.ndarray) -> np.ndarray:
        """Indices of CLASSES, for rows of acceleration and angular rate along forward, left and up."""
        batches = (readings[start : start + _BATCH] for start in range(0, len(readings), _BATCH))
        return np.concatenate([np.zeros(0, int), *map(self._vote, batches)])

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            np.savez_compressed(file, version=FORMAT_VERSION, **asdict(self))

    def _vote(self, readings: np.ndarray) -> np.ndarray:
        from scipy.spatial.distance import cdist

        kernels = np.exp(-self.gamma * cdist(readings / self.units, self.vectors, "sqeuclidean"))
        ends = self.counts.cumsum()
        # sums[a, b] is what class a's vectors say against the b-th of the other classes.
        sums = np.array(
            [self.weights[:, a:b] @ kernels[:, a:b].T for a, b in zip(ends - self.counts, ends, strict=True)]
        )
        first, second = np.triu_indices(len(self.classes), 1)
        first_wins = sums[first, second - 1] + sums[second, first] + self.offsets[:, None] > 0
        winners = np.where(first_wins, first[:, None], second[:, None])
        return np.asarray(
            self.classes[np.apply_along_axis(np.bincount, 0, winners, minlength=len(ends)).argmax(axis=0)]
        )


def fit_gait_svm(readings: np.ndarray, classes: np.ndarray) -> GaitSvm:
    from sklearn.svm import SVC

    rng, present = np.random.default_rng(0), np.unique(classes)
    if len(present) < 3:
        raise FootfallError("the gait SVM needs a walk with some standing, some swings and some stances. Add one.")
    quotas = np.where(is_stance(present) & (present > 0), _STANCE_SAMPLES, _SWING_SAMPLES)
    chosen = np.concatenate(
        [rng.permutation(np.flatnonzero(classes == one))[:quota] for one, quota in zip(present, quotas, strict=True)]
    )
    points = (readings[chosen] / _UNITS).astype(np.float32)  # as they will be stored
    svm = SVC(C=_PENALTY, gamma=_GAMMA).fit(points, classes[chosen])
    vectors, weights = svm.support_vectors_.astype(np.float32), svm.dual_coef_.astype(np.float32)
    return GaitSvm(svm.classes_, svm.n_support_, vectors, weights, svm.intercept_, _UNITS, np.array(_GAMMA))


@cache
def load_gait_svm(path: Path = SHIPPED_PATH) -> GaitSvm:
    from zipfile import BadZipFile
    from zlib import error as BadCompression

    advice = "Make one with `python -m footfall_host.evaluation.rebuild_gait_svm`."
    try:
        with path.open("rb") as file:
            arrays = dict(np.load(file, allow_pickle=False))
        if arrays["version"] != FORMAT_VERSION:
            raise FootfallError(f"{path}: its version is {arrays['version']}, not {FORMAT_VERSION}. {advice}")
        return GaitSvm(*(arrays[field.name] for field in fields(GaitSvm)))
    except (BadZipFile, BadCompression, EOFError, KeyError, TypeError, ValueError):
        raise FootfallError(f"{path}: it is damaged, or is no gait SVM. {advice}") from None
