from importlib import import_module
from pathlib import Path

import erpflow.experiments
from erpflow.tables.files import publish_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    experiment = import_module(f".{snakemake.wildcards.experiment}", erpflow.experiments.__name__)
    folder = Path(snakemake.output[0])
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in experiment.run(**settings).items():
        publish_table(folder / f"{name}.tsv", experiment.TABLES[name], table, simulated=True)
