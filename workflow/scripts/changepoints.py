from erpflow.changepoints.series import fit_series
from erpflow.tables.files import publish_table, read_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    rows, fits = fit_series(read_table(snakemake.input.trials, "trials"), settings["changepoints"])
    publish_table(snakemake.output.table[0], "changepoints", rows, settings["simulated"])
    publish_table(snakemake.output.fits[0], "changepoint_fits", fits, settings["simulated"])
