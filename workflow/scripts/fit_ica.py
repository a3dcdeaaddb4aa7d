from pathlib import Path

import mne

from erpflow.ocular.fitting import fit_recording
from erpflow.ocular.store import write_ica
from erpflow.ocular.training import usable_samples
from erpflow.preprocessing.timeline import read_timeline
from erpflow.textfiles import read_json, write_json
from erpflow.workflow.job import job

with job(snakemake) as settings:
    timeline = read_timeline(snakemake.input.record)
    usable = usable_samples(timeline, snakemake.input.trials, settings.pop("window"))
    rank = read_json(Path(snakemake.input.record))["rank"]
    raw = mne.io.read_raw_fif(snakemake.input.recording)
    ica, record = fit_recording(raw, timeline, usable, rank=rank, **settings)
    write_ica(snakemake.output.ica, ica)
    write_json(snakemake.output.record, record)
