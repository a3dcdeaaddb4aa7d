from pathlib import Path

import pandas as pd

from erpflow.figures import experiments
from erpflow.figures.gallery import gallery
from erpflow.workflow.job import job

with job(snakemake), gallery(snakemake.output[0], simulated=True) as figures:
    paths = Path(snakemake.input[0]).glob("*.tsv")
    tables = {path.stem: pd.read_csv(path, sep="\t") for path in paths}
    getattr(experiments, snakemake.wildcards.experiment)(figures, tables)
