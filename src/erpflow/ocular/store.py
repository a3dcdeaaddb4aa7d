"""Save, read and apply an ICA. Where none could be fitted, its file is empty."""

from pathlib import Path

import mne


def write_ica(path: str | Path, ica: "mne.preprocessing.ICA | None") -> None:
    if ica is None:
        Path(path).write_bytes(b"")
    else:
        ica.save(path, overwrite=True, verbose="error")


def read_ica(path: str | Path) -> "mne.preprocessing.ICA | None":
    return mne.preprocessing.read_ica(path, verbose="error") if Path(path).stat().st_size else None


def remove_components(epochs: mne.BaseEpochs, ica: "mne.preprocessing.ICA | None") -> None:
    """In place. With nothing to remove, no sample changes, not even by rounding."""
    if ica is not None and ica.exclude and len(epochs):
        ica.apply(epochs, verbose="error")
