from pathlib import Path

import mne

from erpflow.epochs.cutting import RunTrials, cut_epochs, place_trials
from erpflow.epochs.selection import TrialRules, select_trials
from erpflow.preprocessing.timeline import read_timeline
from erpflow.recordings.events import read_events
from erpflow.tables.files import write_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    rules, window = TrialRules(**settings["rules"]), settings["window"]
    runs = [
        RunTrials(label, select_trials(read_events(Path(events)), rules))
        for label, events in settings["runs"]
    ]
    timeline = read_timeline(snakemake.input.record)
    trials = place_trials(runs, timeline, window=window, delay=settings["delay"])
    raw = mne.io.read_raw_fif(snakemake.input.recording)
    cut_epochs(raw, trials, timeline.rate, window).save(snakemake.output.epochs, overwrite=True)
    write_table(snakemake.output.trials, "placed", trials)
