from erpflow.changepoints.comparison import compare_correction
from erpflow.changepoints.series import Analysis
from erpflow.tables.files import publish_table, read_table, read_tables
from erpflow.workflow.job import job

with job(snakemake) as settings:
    people, tests = compare_correction(
        read_table(snakemake.input.corrected, "trials"),
        read_tables(snakemake.input.uncorrected, "trials"),
        [Analysis(**analysis) for analysis in settings["analyses"]],
    )
    publish_table(snakemake.output.people[0], "ocular_effect", people, settings["simulated"])
    publish_table(snakemake.output.tests[0], "ocular_effect_tests", tests, settings["simulated"])
