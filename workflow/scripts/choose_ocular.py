import mne

from erpflow.ocular.choosing import choose_components
from erpflow.ocular.store import read_ica, write_ica
from erpflow.preprocessing.timeline import read_timeline
from erpflow.tables.files import write_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    ica, rows = read_ica(snakemake.input.ica), []
    if ica:
        raw = mne.io.read_raw_fif(snakemake.input.recording)
        timeline = read_timeline(snakemake.input.record)
        rows = choose_components(raw, timeline, ica, settings["method"], settings["threshold"])
        ica.exclude = [row["ic"] for row in rows if row["removed"]]
    write_ica(snakemake.output.ica, ica)
    write_table(snakemake.output.table, "ocular", rows, **settings["who"])
