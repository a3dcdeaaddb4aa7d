from erpflow.statistics.running import run_test
from erpflow.tables.files import publish_table, read_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    scores = read_table(snakemake.input.scores, "scores")
    rows = [row for test in settings["tests"] for row in run_test(scores, test).to_dict("records")]
    publish_table(snakemake.output[0], "statistics", rows, settings["simulated"])
