from erpflow.quality.records import read_records
from erpflow.quality.summary import quality_table, session_quality
from erpflow.tables.files import publish_table, read_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    sessions = zip(
        settings["sessions"],
        read_records(snakemake.input.records),
        snakemake.input.trials,
        strict=True,
    )
    rows = [
        who | session_quality(records, read_table(trials, "placed"), settings["conditions"])
        for who, records, trials in sessions
    ]
    publish_table(snakemake.output[0], "quality", quality_table(rows), settings["simulated"])
