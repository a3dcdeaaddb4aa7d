from erpflow.changepoints.group import distribution, pooled_curves
from erpflow.changepoints.series import Analysis, fit_series
from erpflow.tables.files import publish_table, read_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    trials = read_table(snakemake.input.trials, "trials")
    analyses = [Analysis(**analysis) for analysis in settings["analyses"]]
    table, fits = fit_series(trials, analyses)
    pooled = [pooled_curves(trials, analysis, settings["seed"]) for analysis in analyses]
    tables = {
        "changepoints": table,
        "changepoint_fits": fits,
        "changepoint_group": distribution(table) + [row for rows, _ in pooled for row in rows],
        "learning_curves": [point for _, points in pooled for point in points],
    }
    for name, rows in tables.items():
        publish_table(snakemake.output[name][0], name, rows, settings["simulated"])
