"""Fit Picard ICA to the samples that can teach it something."""

import warnings

import mne
import numpy as np

from erpflow.arrays import Floats, Mask
from erpflow.cleaning.records import FitRecord
from erpflow.cleaning.signals import gross_artifacts
from erpflow.preprocessing.filtering import band_pass
from erpflow.preprocessing.timeline import Timeline

FEWEST_DIMENSIONS = 8
SAMPLES_PER_WEIGHT = 10  # the unmixing matrix has rank² weights
ENOUGH_SAMPLES = 60_000  # thinned from a long recording, each tells more than a neighbour would
EXPLAINED_VARIANCE = 0.999999
TOLERANCE = 1e-3  # below the gradient's sampling noise; ten times less takes twice as long
MOST_ITERATIONS = 500


def fit_recording(
    raw: mne.io.BaseRaw,
    timeline: Timeline,
    usable: Mask,
    *,
    band: tuple[float, float],
    order: int,
    rank: int,
    seed: int,
    extended: bool = False,
) -> tuple[mne.preprocessing.ICA | None, FitRecord]:
    picks = mne.pick_types(raw.info, eeg=True)
    data = raw.get_data(picks)
    band_pass(data, timeline, band, order)
    usable = usable & ~gross_artifacts(data, timeline.rate, timeline.in_task())
    training = thinned(data, usable, rank)
    del data  # Picard needs the room
    return _fit(training, mne.pick_info(raw.info, picks), int(usable.sum()), rank, seed, extended)


def fit_ica(
    data: Floats, info: mne.Info, usable: Mask, rank: int, seed: int
) -> tuple[mne.preprocessing.ICA | None, FitRecord]:
    """Fit to the `usable` samples of (channels, samples). Where ICA cannot work, say why."""
    return _fit(thinned(data, usable, rank), info, int(usable.sum()), rank, seed)


def thinned(data: Floats, usable: Mask, rank: int) -> Floats:
    samples = np.flatnonzero(usable)
    enough = max(ENOUGH_SAMPLES, 1.5 * SAMPLES_PER_WEIGHT * rank**2)
    return data[:, samples[:: max(1, int(len(samples) / enough + 0.5))]]


class _QuickTanh:
    """Picard's own density, in single precision, where processors have vector code for it."""

    def log_lik(self, course: Floats) -> float:
        size = np.abs(course, dtype=np.float32)
        rest = -2 * size
        np.exp(rest, out=rest)
        rest += 1
        size += np.log(rest, out=rest)
        return np.mean(size, dtype=float)  # Picard wants the mean

    def score_and_der(self, courses: Floats) -> tuple[Floats, Floats]:
        scores, slopes = np.empty_like(courses), np.empty((len(courses), 1))
        work = np.empty(courses.shape[1], np.float32)
        for course, score, slope in zip(courses, scores, slopes, strict=True):  # rows fit the cache
            work[:] = course
            work[work > 20] = 20
            work *= 2
            np.exp(work, out=work)
            work += 1
            score[:] = np.subtract(1, np.divide(2, work, out=work), out=work)
            slope[:] = 1 - score @ score / len(score)  # again the mean
        return scores, slopes


def _fit(
    training: Floats, info: mne.Info, n_usable: int, rank: int, seed: int, extended: bool = False
) -> tuple[mne.preprocessing.ICA | None, FitRecord]:
    if training.shape[1] > rank:
        rank = min(rank, _numerical_rank(training))
    if rank < FEWEST_DIMENSIONS:
        return None, _refusal(
            f"the EEG has {rank} independent channels and ICA needs {FEWEST_DIMENSIONS}"
        )
    if n_usable < (needed := SAMPLES_PER_WEIGHT * rank**2):
        return None, _refusal(
            f"ICA of {rank} channels needs {needed / info['sfreq']:.0f} s of clean data and there "
            f"are {n_usable / info['sfreq']:.0f} s"
        )
    density = {"fun": "tanh"} if extended else {"fun": _QuickTanh(), "check_fun": False}
    ica = mne.preprocessing.ICA(
        rank,
        method="picard",
        fit_params={"ortho": not extended, "extended": extended, "tol": TOLERANCE} | density,
        max_iter=MOST_ITERATIONS,
        rng=seed,
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ica.fit(mne.io.RawArray(training, info, verbose="error"), verbose="error")
    ica.fit_params["fun"] = "tanh"  # a FIF file can hold only its name
    return ica, {
        "fitted": True,
        "components": rank,
        "samples": training.shape[1],
        "iterations": int(ica.n_iter_),
        "converged": not any("did not converge" in str(each.message) for each in caught),
    }


def _numerical_rank(data: Floats) -> int:
    """Lower than the channel count suggests if, say, the data were referenced before."""
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(data)))[::-1]
    return int(np.searchsorted(np.cumsum(variances), EXPLAINED_VARIANCE * variances.sum())) + 1


def _refusal(why: str) -> FitRecord:
    return {"fitted": False, "why": why}
