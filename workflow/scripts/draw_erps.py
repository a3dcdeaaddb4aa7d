import mne

from erpflow.figures.erps import draw_erps
from erpflow.figures.gallery import gallery
from erpflow.tables.files import read_table
from erpflow.workflow.job import job

with job(snakemake) as settings, gallery(snakemake.output[0], settings.pop("simulated")) as figures:
    averages = {own.comment: own for own in mne.read_evokeds(snakemake.input.averages)}
    draw_erps(figures, read_table(snakemake.input.waveforms, "waveforms"), averages, **settings)
