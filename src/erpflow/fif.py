"""Write and read MNE's FIF files with names in any script.

FIF holds a channel's name in ASCII and other text in Latin-1, and separates conditions with `;`.
What it cannot hold is percent-encoded in the file, as in a URL.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import mne

BUFFER = 4  # seconds; three times as fast to write and read as MNE's 1

File = str | Path


def write_raw(path: File, raw: mne.io.BaseRaw) -> None:
    with _encoded(raw):
        raw.save(path, buffer_size_sec=BUFFER, overwrite=True, verbose="error")


def write_epochs(path: File, epochs: mne.BaseEpochs) -> None:
    with _encoded(epochs):
        epochs.save(path, overwrite=True, verbose="error")


def write_averages(path: File, averages: list[mne.Evoked]) -> None:
    copies = [_recoded(average.copy(), _encode) for average in averages]
    mne.write_evokeds(path, copies, on_mismatch="ignore", overwrite=True, verbose="error")


def write_ica(path: File, ica: Any) -> None:
    with _encoded(ica):
        ica.save(path, overwrite=True, verbose="error")


def read_raw(path: File) -> mne.io.BaseRaw:
    return _recoded(mne.io.read_raw_fif(path, verbose="error"), _decode)


def read_epochs(path: File, preload: bool = True) -> mne.BaseEpochs:
    """To only get their data, leave `preload` off: with it MNE copies them three times."""
    return _recoded(mne.read_epochs(path, preload=preload, verbose="error"), _decode)


def read_averages(path: File) -> list[mne.Evoked]:
    return [_recoded(average, _decode) for average in mne.read_evokeds(path, verbose="error")]


def read_ica(path: File) -> Any:
    return _recoded(mne.preprocessing.read_ica(path, verbose="error"), _decode)


def read_info(path: File) -> mne.Info:
    return _recoded(mne.io.read_info(path, verbose="error"), _decode)


def _encode(text: str, unfit: str) -> str:
    return re.sub(f"{unfit}|%(?=[0-9a-fA-F]{{2}})|&(?=#)", lambda found: quote(found[0]), text)


def _decode(text: str, unfit: str) -> str:
    return unquote(text)


@contextmanager
def _encoded(content: Any) -> Iterator[None]:
    _recoded(content, _encode)
    try:
        yield
    finally:
        _recoded(content, _decode)


def _recoded(content: Any, recode: Callable[[str, str], str]) -> Any:
    info = content if isinstance(content, mne.Info) else content.info
    names = {name: recode(name, r"[^ -~]") for name in info.ch_names}
    if changed := {old: new for old, new in names.items() if old != new}:
        if hasattr(content, "rename_channels"):
            content.rename_channels(changed, verbose="error")
        else:  # an ICA
            mne.rename_channels(info, changed, verbose="error")
            content.ch_names = [names[name] for name in content.ch_names]
    if isinstance(content, mne.BaseEpochs):
        codes = content.event_id.items()
        content.event_id = {recode(name, r"[^\0-\xff]|;"): code for name, code in codes}
    elif isinstance(content, mne.Evoked):
        content.comment = recode(content.comment, r"[^\0-\xff]")
    return content
