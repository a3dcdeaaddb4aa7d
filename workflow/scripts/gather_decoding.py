from pathlib import Path

import pandas as pd

from erpflow.tables.files import publish_table, read_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    for table, (path, _) in snakemake.output.items():
        parts = [
            read_table(Path(folder, f"{table}.tsv"), table).assign(name=name)
            for name, folder in zip(settings["names"], snakemake.input, strict=True)
        ]
        publish_table(path, table, pd.concat(parts, ignore_index=True), settings["simulated"])
