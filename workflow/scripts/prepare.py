from erpflow.preprocessing.loading import Source
from erpflow.preprocessing.preparing import prepare
from erpflow.preprocessing.timeline import FIF_BUFFER
from erpflow.textfiles import write_json
from erpflow.workflow.job import job

with job(snakemake) as settings:
    sources = [Source(**source) for source in settings["sources"]]
    raw, record = prepare(sources, **settings["settings"])
    raw.save(snakemake.output.recording, buffer_size_sec=FIF_BUFFER, overwrite=True)
    write_json(snakemake.output.record, record)
