from erpflow.figures.gallery import gallery
from erpflow.figures.series import draw_series
from erpflow.tables.files import read_table
from erpflow.workflow.job import job

with job(snakemake) as settings, gallery(snakemake.output[0], settings["simulated"]) as figures:
    fits = read_table(snakemake.input.fits, "changepoint_fits")
    draw_series(figures, read_table(snakemake.input.table, "changepoints"), fits)
