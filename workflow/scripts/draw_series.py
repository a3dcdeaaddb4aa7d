from pathlib import Path

from erpflow.figures.gallery import gallery
from erpflow.figures.series import draw_series
from erpflow.tables.files import read_table
from erpflow.workflow.job import job

with job(snakemake) as settings, gallery(snakemake.output[0], settings["simulated"]) as figures:
    tables = {path.stem: read_table(path, path.stem) for path in map(Path, snakemake.input)}
    for analysis in settings["analyses"]:
        draw_series(figures, tables, **analysis)
