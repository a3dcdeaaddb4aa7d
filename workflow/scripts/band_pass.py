import mne

from erpflow.preprocessing.filtering import filtered
from erpflow.preprocessing.timeline import FIF_BUFFER, read_timeline
from erpflow.workflow.job import job

with job(snakemake) as settings:
    raw = mne.io.read_raw_fif(snakemake.input.recording)
    timeline = read_timeline(snakemake.input.record)
    filtered(raw, timeline, **settings).save(
        snakemake.output[0], buffer_size_sec=FIF_BUFFER, overwrite=True
    )
