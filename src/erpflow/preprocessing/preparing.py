"""From a session's source files to one repaired and referenced recording at the study's rate."""

from dataclasses import asdict
from typing import Any

import mne
import numpy as np

from erpflow.arrays import stretches
from erpflow.errors import UserError, listing
from erpflow.preprocessing.badchannels import dead_channels, poor_channels
from erpflow.preprocessing.loading import Joined, Source, load_runs
from erpflow.preprocessing.positions import set_positions
from erpflow.preprocessing.resampling import REACH
from erpflow.preprocessing.spatial import mix_in_place, referenced, repair
from erpflow.preprocessing.timeline import SPIKE

LONGEST_SPIKE = 0.05  # seconds; a longer glitch is a gap, which filters do not cross


def prepare(
    sources: list[Source],
    *,
    channels: dict[str, str],
    marked_bad: dict[str, str],
    detect_bad: bool,
    reference: str | list[str],
    rate: float,
    unit: str | None,
    motion: list[str],
) -> tuple[mne.io.RawArray, dict[str, Any]]:
    """The recording, and a record of what was found and done.

    `channels` maps names to MNE's channel types, EEG first and the `motion` axes last;
    `marked_bad` maps names to reasons.
    """
    names, kinds = list(channels), list(channels.values())
    eeg = names[: kinds.count("eeg")]
    joined = load_runs(sources, names, len(eeg), rate, unit, len(motion))
    # An accelerometer is flat for as long as the person keeps still.
    bad = {name: why for name, why in dead_channels(joined).items() if name not in motion}
    bad |= marked_bad
    if set(eeg) <= set(bad):
        raise UserError(
            f"{listing(source.signal for source in sources)}: every EEG channel is flat, missing "
            "or marked bad in one of these. Remove that run."
        )
    if detect_bad:
        bad |= poor_channels(joined, [name for name in eeg if name not in bad])
    _mark_glitches(joined, bad)

    info = mne.create_info(names, rate, kinds)
    set_positions(info, joined.positions)
    repaired = repair(info, list(bad))
    matrix = referenced(info, repaired, reference)
    mix_in_place(matrix, joined.data)

    info["bads"] = repaired.left_out
    raw = mne.io.RawArray(joined.data, info, verbose="error")
    if reference != "none":
        raw.set_eeg_reference([], verbose="error")  # only tells MNE not to reference again
    raw.set_annotations(joined.timeline.annotations(), verbose="error")
    return raw, {
        "timeline": asdict(joined.timeline),
        "bad_channels": bad,
        "interpolated": repaired.interpolated,
        "left_out": repaired.left_out,
        "rank": int(np.linalg.matrix_rank(matrix[: len(eeg)], tol=1e-6)),
    }


def _mark_glitches(joined: Joined, bad: dict[str, str]) -> None:
    masks = [mask for n, mask in joined.glitches.items() if joined.channels[n] not in bad]
    if not masks:
        return
    timeline = joined.timeline
    for start, stop in stretches(np.any(masks, axis=0)):
        if stop - start <= LONGEST_SPIKE * timeline.rate:
            timeline.spans.append((start, stop, SPIKE))
        else:
            span = max(start - REACH, 0), min(stop + REACH, timeline.run_edges[-1])
            timeline.spans.append((*span, "BAD_missing"))
