from erpflow.figures.gallery import gallery
from erpflow.figures.session import draw_losses, draw_ocular
from erpflow.figures.timing import draw_timing
from erpflow.ocular.store import read_ica
from erpflow.quality.records import read_records
from erpflow.tables.files import read_table
from erpflow.workflow.job import job

with job(snakemake) as settings, gallery(snakemake.output[0], settings["simulated"]) as figures:
    (records,), name = read_records(snakemake.input.records), settings["name"]
    if records.get("ocular"):
        table = read_table(snakemake.input.ocular, "ocular")
        draw_ocular(figures, name, read_ica(snakemake.input.ica), table, records["ocular"])
    draw_losses(figures, name, read_table(snakemake.input.trials, "placed"), records)
    if averages := records["inspect"]["onset_averages"]:
        draw_timing(figures, name, records["cut"]["timing"], averages)
