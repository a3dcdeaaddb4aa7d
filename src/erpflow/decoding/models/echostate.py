"""An echo state network as in Jeong and Jeong (2020), on ReservoirPy's reservoir."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
import pandas as pd
from reservoirpy.nodes import Reservoir
from sklearn.base import BaseEstimator
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.preprocessing import MinMaxScaler

from erpflow.arrays import Floats, Ints


@cache
def connections(units: int, density: float, seed: int) -> Floats:
    """With a spectral radius of 1. A sparse draw may have no loop, and is then drawn again."""
    rng = np.random.default_rng(seed)
    while True:
        weights = rng.uniform(-1, 1, (units, units))
        weights *= rng.random(weights.shape) < max(density, 1 / units)
        if (radius := np.abs(np.linalg.eigvals(weights)).max()) > 0.1:
            return weights / radius


@dataclass(eq=False, repr=False)
class EchoState(BaseEstimator):
    classify: bool
    units: int
    density: float
    leak: float
    radius: float
    ridge: float
    smooth: int
    seed: int

    def fit(self, features: Floats, target: np.ndarray, runs: Ints) -> Self:
        self.scaler_ = MinMaxScaler((-1, 1), clip=True).fit(features)
        # Scaled by the number of inputs, so that tanh does not saturate.
        shape = (self.units, features.shape[1])
        self.inputs_ = np.random.default_rng(self.seed).uniform(-1, 1, shape) / shape[1] ** 0.5
        readout = RidgeClassifier(class_weight="balanced") if self.classify else Ridge()
        self.readout_ = readout.set_params(alpha=self.ridge).fit(
            self.states(features, runs), target
        )
        return self

    def states(self, features: Floats, runs: Ints) -> Floats:
        """Each sample's scaled features, and then the reservoir's state."""
        scaled, states = self.scaler_.transform(features), np.empty((len(features), self.units))
        weights = self.radius * connections(self.units, self.density, self.seed)
        for run in np.unique(runs):
            reservoir = Reservoir(W=weights, Win=self.inputs_, lr=self.leak)
            states[runs == run] = reservoir.run(scaled[runs == run])
        return np.hstack([scaled, states])

    def decision_function(self, features: Floats, runs: Ints) -> Floats:
        read = self.readout_.decision_function if self.classify else self.readout_.predict
        outputs = read(self.states(features, runs))
        latest = pd.DataFrame(outputs).groupby(runs).rolling(self.smooth, min_periods=1).mean()
        return latest.sort_index(level=1).to_numpy().reshape(outputs.shape)
