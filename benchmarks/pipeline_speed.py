"""One full-size recording on one core: erpflow, a plain MNE script and mne-bids-pipeline.

    python benchmarks/pipeline_speed.py SCRATCH_FOLDER [PATH/TO/mne_bids_pipeline]

It needs 8 GB of memory and 6 GB of disk. Install mne-bids-pipeline in an environment of its own.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from erpflow.paths import StudyPaths
from erpflow.simulation.responses import N250_CHANNELS

from face_study import run_command, write_dataset
from measuring import Cost, folder_gigabytes, measured

PEER_SETTINGS = {
    "task": "joe",
    "subjects": ["01"],
    "ch_types": ["eeg"],
    "eeg_template_montage": "standard_1005",
    "l_freq": 2.0,
    "h_freq": 40.0,
    "raw_resample_sfreq": 250,
    "spatial_filter": "ica",
    "ica_algorithm": "picard",
    "ica_l_freq": 2.0,
    "conditions": ["joe", "own", "other"],
    "epochs_tmin": -0.1,
    "epochs_tmax": 0.5,
    "reject": {"eeg": 200e-6},
    "n_jobs": 1,
}


def error(table: Path, truth: pd.Series) -> str:
    found = pd.read_csv(table, sep="\t", index_col="trial")["N250"].dropna()
    return f"RMSE {np.sqrt(((found - truth).dropna() ** 2).mean()):.3f} µV in {len(found)} trials"


def on_one_core(paths: StudyPaths, command: list[Any]) -> Cost:
    return measured(command, True, Path(paths.simulated()).glob("sub-01/eeg/*"))


def change_a_window(paths: StudyPaths, results: Path) -> None:
    whole = on_one_core(paths, run_command(paths, 4, results, cores=1, keep="epochs"))
    person = folder_gigabytes(results / "faces/sub-01")
    later = {"N250": {"window": [0.24, 0.33], "channels": list(N250_CHANNELS)}}
    again = on_one_core(
        paths, run_command(paths, 4, results, cores=1, keep="epochs", components=later)
    )
    print(f"4 people with keep: epochs: {whole}, {1000 * person:.0f} MB a person")
    print(f"a changed window: {again}, {again.seconds / whole.seconds:.2f} of the whole run")


def main(folder: Path, peer: str | None) -> None:
    paths = write_dataset(folder / "full", subjects=4, rate=2500)
    truth = pd.read_csv(paths.simulated_truth("01", "joe", ".tsv"), sep="\t", index_col="trial")
    with TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        script = [sys.executable, Path(__file__).with_name("plain_script.py"), paths.simulated()]
        scripts = {}
        for fit in ("usual", "same"):
            scripts[fit] = on_one_core(paths, [*script, scratch / "plain.tsv", fit, *N250_CHANNELS])
            rmse = error(scratch / "plain.tsv", truth["N250"])
            print(f"plain script, {fit} ICA: {scripts[fit]}, {rmse}")
        costs = {}
        for stage in ("trials", "report"):
            command = run_command(paths, 1, scratch / stage, cores=1)
            costs[stage] = on_one_core(paths, [*command, "--until", stage])
            print(f"erpflow until {stage}: {costs[stage]}")
        print(f"erpflow: {error(scratch / 'trials/faces/tables/trials.tsv', truth['N250'])}")
        four = on_one_core(
            paths, [*run_command(paths, 4, scratch / "four", cores=1), "--until", "trials"]
        )
        for clock in ("seconds", "computing"):
            first = getattr(costs["trials"], clock)
            further = (getattr(four, clock) - first) / 3
            print(f"{clock}: one recording {first:.1f} s, each further one {further:.1f} s")
            for fit, cost in scripts.items():
                slow = getattr(cost, clock)
                print(
                    f"  the script with the {fit} ICA, {slow:.1f} s: {slow / first:.1f} and "
                    f"{slow / further:.1f} times as long"
                )
        print(f"results on disk: {folder_gigabytes(scratch / 'report'):.3f} GB")
        change_a_window(paths, scratch / "lean")
        if peer:
            roots = {"bids_root": paths.simulated(), "deriv_root": str(scratch / "peer")}
            lines = (f"{key} = {value!r}\n" for key, value in (PEER_SETTINGS | roots).items())
            (scratch / "peer.py").write_text("".join(lines))
            cost = on_one_core(
                paths, [peer, "--config", scratch / "peer.py", "--steps", "preprocessing"]
            )
            print(f"mne-bids-pipeline's preprocessing, with its figures: {cost}")
            print(
                f"{cost.seconds / costs['report'].seconds:.1f} times erpflow's time to its report"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2] if len(sys.argv) > 2 else None)
