import mne

from erpflow.measures.evoked import grand_averages
from erpflow.measures.waveforms import grand_waveforms
from erpflow.tables.files import publish_table, read_tables
from erpflow.workflow.job import job

with job(snakemake) as settings:
    sessions = zip(
        settings["sessions"], map(mne.read_evokeds, snakemake.input.averages), strict=True
    )
    averages = grand_averages(sessions)
    mne.write_evokeds(snakemake.output.averages, averages, on_mismatch="ignore", overwrite=True)
    waves = read_tables(snakemake.input.waves, "waves")
    publish_table(
        snakemake.output.waveforms[0], "waveforms", grand_waveforms(waves), settings["simulated"]
    )
