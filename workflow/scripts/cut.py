from pathlib import Path

import mne

from erpflow.epochs.cutting import RunTrials, cut_epochs, place_trials
from erpflow.epochs.selection import TrialRules, select_trials
from erpflow.epochs.timing import time_by_photodiode
from erpflow.preprocessing.timeline import read_timeline
from erpflow.recordings.events import read_events
from erpflow.tables.files import write_table
from erpflow.textfiles import write_json
from erpflow.workflow.job import job

with job(snakemake) as settings:
    rules, window = TrialRules(**settings["rules"]), settings["window"]
    timeline = read_timeline(snakemake.input.record)
    runs, timing = [], []
    for (label, events, signal), first in zip(settings["runs"], timeline.run_edges, strict=False):
        trials = select_trials(read_events(Path(events)), rules)
        if settings["photodiode"]:
            trials, record = time_by_photodiode(signal, trials, **settings["photodiode"])
            timing.append(record | {"start": first / timeline.rate})
        runs.append(RunTrials(label, trials))
    table = place_trials(runs, timeline, window=window, delay=settings["delay"])
    raw = mne.io.read_raw_fif(snakemake.input.recording)
    cut_epochs(raw, table, timeline.rate, window).save(snakemake.output.epochs, overwrite=True)
    write_table(snakemake.output.trials, "placed", table)
    write_json(snakemake.output.record, {"timing": timing})
