"""Specht's probabilistic neural network."""

from typing import Self

import numpy as np
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import euclidean_distances

from erpflow.arrays import Floats


class KernelSum(ClassifierMixin, BaseEstimator):
    def __init__(self, spread: float = 1.0) -> None:
        self.spread = spread

    def fit(self, features: Floats, target: np.ndarray) -> Self:
        self.patterns_, self.classes_ = features, np.unique(target)
        self.members_ = target[:, None] == self.classes_
        return self

    def predict_proba(self, features: Floats) -> Floats:
        squares = euclidean_distances(features, self.patterns_, squared=True)
        return softmax(-np.log(2) * squares / self.spread**2, axis=1) @ self.members_

    def predict(self, features: Floats) -> np.ndarray:
        return self.classes_[self.predict_proba(features).argmax(axis=1)]
