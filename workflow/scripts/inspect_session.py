from pathlib import Path

import mne

from erpflow.epochs.store import read_clean_epochs
from erpflow.preprocessing.timeline import read_timeline
from erpflow.quality.inspection import inspect_session
from erpflow.textfiles import read_json, write_json
from erpflow.workflow.job import job

with job(snakemake) as settings:
    recordings = {
        "unfiltered": mne.io.read_raw_fif(snakemake.input.referenced),
        "filtered": mne.io.read_raw_fif(snakemake.input.filtered),
    }
    epochs, timeline = (
        read_clean_epochs(snakemake.input.epochs),
        read_timeline(snakemake.input.record),
    )
    timing = read_json(Path(snakemake.input.cut))["timing"]
    write_json(
        snakemake.output[0], inspect_session(epochs, recordings, timeline, timing, **settings)
    )
