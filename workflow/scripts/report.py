from pathlib import Path

from erpflow.report.page import render_report
from erpflow.report.results import read_results
from erpflow.workflow.job import job

with job(snakemake) as settings:
    results = read_results(settings, **snakemake.input)
    Path(snakemake.output[0]).write_text(render_report(results), "utf-8")
