from pathlib import Path

from erpflow.report.methods import render_methods
from erpflow.report.page import render_report
from erpflow.report.results import read_results
from erpflow.workflow.job import job

with job(snakemake) as settings:
    results = read_results(settings, **snakemake.input)
    Path(snakemake.output.report).write_text(render_report(results), "utf-8")
    Path(snakemake.output.methods).write_text(render_methods(results), "utf-8")
