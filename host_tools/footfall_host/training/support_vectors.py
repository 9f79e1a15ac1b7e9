"""Fits an RBF SVM with scikit-learn, small enough for the board, and lays it out as the firmware's tables."""

from array import array
from dataclasses import dataclass
from typing import Any

import numpy as np

from footfall.gait.svm import FEATURE_LIMIT
from footfall.parameters import Parameters

MOST_VECTORS = 110

_FEATURE_ONE = 256  # Q8
_GAMMA = 0.08  # on standardised features
_PENALTY = 1.0  # a soft margin carries over better to other people and sensors
_MOST_PROTOTYPES_A_CLASS = 64


@dataclass
class BoardSvm:
    """`model` works on features as the board quantises them, where the kernel is 2^-d^2."""

    model: Any
    mean: np.ndarray
    scale: np.ndarray

    def predict(self, features: np.ndarray) -> np.ndarray:
        return np.asarray(self.model.predict(_quantised(features, self.mean, self.scale)))

    def tables(self, prefix: str) -> Parameters:
        model = self.model
        sign = -1 if len(model.classes_) == 2 else 1  # scikit-learn turns libsvm's signs over for two classes
        gain = sign * 32767 / np.abs(model.dual_coef_).max()
        whole = {
            "labels": model.classes_,
            "counts": model.n_support_,
            "vectors": model.support_vectors_ * _FEATURE_ONE,
            "weights": model.dual_coef_ * gain,
            "offsets": model.intercept_ * gain * 64,
        }
        tables = {
            f"{prefix}_{name}": array(
                "h" if name in ("vectors", "weights") else "i", map(round, values.ravel().tolist())
            )
            for name, values in whole.items()
        }
        return tables | {f"{prefix}_mean": array("f", self.mean), f"{prefix}_scale": array("f", self.scale)}


def fit_svm(features: np.ndarray, labels: np.ndarray) -> BoardSvm:
    """Each class weighs as the root of its size, and is cut down to as many k-means centres as fit the board."""
    mean = features.mean(axis=0).astype(np.float32)
    scale = (_FEATURE_ONE * np.sqrt(_GAMMA / np.log(2)) / (features.std(axis=0) + 1e-3)).astype(np.float32)
    points = _quantised(features, mean, scale)
    prototypes = _MOST_PROTOTYPES_A_CLASS
    while True:
        centres, centre_labels, weights = _prototypes(points, labels, prototypes)
        model = _fit(centres, centre_labels, weights)
        if model.n_support_.sum() <= MOST_VECTORS:
            return BoardSvm(model, mean, scale)
        prototypes = int(prototypes * 0.85)


def refit_svm(parameters: Parameters, prefix: str, features: np.ndarray, labels: np.ndarray) -> BoardSvm:
    """Add a user's examples to an SVM. Its own vectors stand in for its data, so other classes are not forgotten."""
    mean, scale = (np.array(parameters[f"{prefix}_{name}"]) for name in ("mean", "scale"))
    old = np.reshape(parameters[f"{prefix}_vectors"], (-1, len(mean))) / _FEATURE_ONE
    old_labels = np.repeat(parameters[f"{prefix}_labels"], parameters[f"{prefix}_counts"])
    centres, centre_labels, weights = _prototypes(_quantised(features, mean, scale), labels, 10)
    points, point_labels = np.vstack([old, centres]), np.r_[old_labels, centre_labels]
    return BoardSvm(_fit(points, point_labels, np.r_[np.ones(len(old)), 5 * weights]), mean, scale)


def _quantised(features: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return np.asarray(np.clip(np.rint((features - mean) * scale), -FEATURE_LIMIT, FEATURE_LIMIT) / _FEATURE_ONE)


def _prototypes(points: np.ndarray, labels: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    from sklearn.cluster import KMeans

    centres, centre_labels, weights = [], [], []
    for label in np.unique(labels):
        members = points[labels == label]
        clusters = KMeans(min(count, len(np.unique(members, axis=0))), n_init=2, random_state=0).fit(members)
        sizes = np.bincount(clusters.labels_)
        centres.append(np.rint(clusters.cluster_centers_ * _FEATURE_ONE) / _FEATURE_ONE)
        centre_labels.append(np.full(len(sizes), label))
        weights.append(sizes / sizes.mean() * np.sqrt(len(members) * len(np.unique(labels)) / len(labels)))
    return np.vstack(centres), np.concatenate(centre_labels), np.concatenate(weights)


def _fit(points: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> Any:
    from sklearn.svm import SVC

    return SVC(C=_PENALTY, gamma=np.log(2)).fit(points, labels, sample_weight=weights)
