"""A cell's average by one method, with its standard errors (Luck et al. 2021)."""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from erpflow.arrays import MICROVOLTS, Floats
from erpflow.averaging.driver import Averager, averager
from erpflow.epochs.store import CleanEpochs
from erpflow.measures.cells import Cell, cell_average
from erpflow.measures.lateral import cells_with_epochs
from erpflow.measures.records import Place, Scoring
from erpflow.measures.shapes import pooled
from erpflow.methods import MethodChoice

Resampled = Mapping[str, Floats]  # (resamples, times) of a cell, method and place


@dataclass
class CellFit:
    """One cell averaged by one method, on the channels `picks`. Amplitudes are µV."""

    epochs: CleanEpochs
    picks: list[int]
    cell: Cell
    method: MethodChoice
    scoring: Scoring
    seed: list[int]
    threads: int
    saved: Resampled

    def __post_init__(self) -> None:
        self.data, usable = self.epochs.data[:, self.picks], self.epochs.usable[:, self.picks]
        self.fewest = self.cell.counts(usable).min(axis=0)
        self.totals = self.cell.total(usable)
        self.usable = usable & (self.fewest >= self.scoring.min_trials)
        self.averager: Averager = averager(self.method.name, self.method.options)
        waves, self.converged = cell_average(
            self.cell, self.averager, self.data, self.epochs.times, self.usable
        )
        self.waves = waves * MICROVOLTS

    def columns(self, channels: list[str]) -> list[int]:
        return [self.picks.index(pick) for pick in self.epochs.picks(channels)]

    def has_formula(self, columns: list[int]) -> bool:
        """Whether the pooled wave is a plain mean of single-trial waves."""
        usable = self.usable[:, columns]
        return self.method.name == "mean" and bool((usable == usable[:, :1]).all())

    def formula_error(self, single_trials: Floats, columns: list[int]) -> Floats:
        """SD / sqrt(N), with the variances of a contrast's terms added."""
        usable = self.usable[:, columns[0]]
        members = self.cell.members & usable
        shares = (self.cell.weights / members.sum(axis=1)) @ members
        variance = np.zeros(single_trials.shape[1:])
        for stratum in self.cell.strata():
            rows = stratum[usable[stratum]]
            if len(rows):
                spread = single_trials[rows].var(axis=0, ddof=1) if len(rows) > 1 else np.nan
                variance = variance + shares[rows[0]] ** 2 * len(rows) * spread
        return np.sqrt(variance)

    @cached_property
    def resampled(self) -> Floats:
        """(resamples, channels, times): the average again, its weights refitted each time."""
        rng, strata = np.random.default_rng(self.seed), self.cell.strata()
        draws = [
            np.concatenate([rng.choice(stratum, len(stratum)) for stratum in strata])
            for _ in range(self.scoring.bootstrap)
        ]

        def refit(rows: Any) -> Floats:
            inputs = self.cell, self.averager, self.data, self.epochs.times, self.usable
            return cell_average(*inputs, rows=rows)[0] * MICROVOLTS

        with ThreadPoolExecutor(self.threads) as pool:
            return np.reshape(list(pool.map(refit, draws)), (len(draws), *self.waves.shape))

    def key(self, columns: list[int], is_gfp: bool) -> str:
        names = [self.epochs.info.ch_names[self.picks[column]] for column in columns]
        labels = [self.cell.condition, self.cell.part, self.method.label, is_gfp, names]
        return hashlib.sha256(json.dumps(labels).encode()).hexdigest()  # a name in a zip file

    def resampled_wave(self, columns: list[int], is_gfp: bool) -> Floats:
        """(resamples, times)"""
        if (key := self.key(columns, is_gfp)) in self.saved:
            return self.saved[key]
        return pooled(self.resampled[:, columns], is_gfp)

    def error(
        self,
        columns: list[int],
        score: Callable[[Floats], Floats],
        linear: bool,
        is_gfp: bool = False,
    ) -> Floats:
        """The standard error of `score`, a function of the `columns`' pooled (..., times)."""
        unknown = score(pooled(self.waves[columns], is_gfp)) * np.nan
        if self.fewest[columns].min() < 2:
            return unknown
        if linear and self.has_formula(columns):
            return self.formula_error(score(pooled(self.data[:, columns] * MICROVOLTS)), columns)
        scores = score(self.resampled_wave(columns, is_gfp))
        defined = scores[np.isfinite(scores).all(axis=tuple(range(1, scores.ndim)))]
        return unknown if len(defined) < max(2, len(scores) / 2) else defined.std(axis=0, ddof=1)


def cell_fits(
    epochs: CleanEpochs,
    session: str,
    scoring: Scoring,
    places: list[Place],
    threads: int = 1,
    saved: Resampled | None = None,
) -> Iterator[CellFit]:
    named = [name for place in places for name in place.channels_of(epochs.info.ch_names)]
    picks = sorted(set(epochs.picks(named)))
    for cell, source in cells_with_epochs(epochs, scoring.design, scoring.lateral, scoring.splits):
        # Seeded by the cell alone, so that adding to the study changes no earlier number.
        seed = [scoring.seed, zlib.crc32(f"{session} {cell.condition} {cell.part}".encode())]
        for method in scoring.methods:
            yield CellFit(source, picks, cell, method, scoring, seed, threads, saved or {})


def resample_session(
    epochs: CleanEpochs, session: str, scoring: Scoring, places: list[Place]
) -> dict[str, Floats]:
    """The bootstrap's waves. They know no window, so a new one need not fit the weights again."""
    return {
        fit.key(columns, place.is_gfp): fit.resampled_wave(columns, place.is_gfp)
        for fit in cell_fits(epochs, session, scoring, places)
        for place in places
        if (columns := fit.columns(place.channels_of(epochs.info.ch_names)))
        and fit.fewest[columns].min() >= max(scoring.min_trials, 2)
    }
