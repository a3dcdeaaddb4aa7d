import numpy as np

from erpflow.epochs.store import read_clean_epochs
from erpflow.measures.amplitudes import by_channel, single_trial_waves, with_amplitudes
from erpflow.study.model import Component
from erpflow.tables.files import read_table, write_table
from erpflow.workflow.job import job

with job(snakemake) as settings:
    components = {name: Component(**own) for name, own in settings["components"].items()}
    epochs = read_clean_epochs(snakemake.input.epochs)
    trials = with_amplitudes(read_table(snakemake.input.trials, "placed"), epochs, components)
    write_table(snakemake.output.trials, "trials", trials, **settings["who"])
    rows = by_channel(trials, epochs, components) if settings["per_channel"] else []
    write_table(snakemake.output.channels, "trial_channels", rows, **settings["who"])
    np.savez(snakemake.output.waves, **single_trial_waves(epochs, components))
