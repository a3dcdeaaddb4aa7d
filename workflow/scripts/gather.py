from pathlib import Path

from erpflow.tables.files import publish_table, read_tables
from erpflow.workflow.job import job

with job(snakemake) as settings:
    table = Path(snakemake.output[0])
    parts = [path for path in snakemake.input if path.endswith("_table.tsv")]
    publish_table(table, table.stem, read_tables(parts, table.stem), settings["simulated"])
