import mne

from erpflow.ocular.choosing import choose_components
from erpflow.ocular.store import read_ica, write_ica
from erpflow.ocular.training import usable_samples
from erpflow.preprocessing.timeline import read_timeline
from erpflow.tables.files import write_table
from erpflow.textfiles import write_json
from erpflow.workflow.job import job

with job(snakemake) as settings:
    ica, timeline = read_ica(snakemake.input.ica), read_timeline(snakemake.input.record)
    usable = usable_samples(timeline, snakemake.input.trials)
    raw = mne.io.read_raw_fif(snakemake.input.recording)
    decision = choose_components(raw, timeline, usable, ica, **settings["rule"])
    write_ica(snakemake.output.ica, ica)
    write_table(snakemake.output.table, "ocular", decision.rows, **settings["who"])
    write_json(snakemake.output.record, decision.record)
