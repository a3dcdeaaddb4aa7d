"""One full-size recording on one core: erpflow, a plain MNE script and mne-bids-pipeline.

    python benchmarks/pipeline_speed.py SCRATCH_FOLDER [PATH/TO/mne_bids_pipeline]

In its table, `one` and `four` are so many people up to single trials, `lean` is four to the report
with `keep: epochs`, and `window` is that again with another window.

It needs 10 GB of memory and 6 GB of disk. Give mne-bids-pipeline an environment of its own.
"""

import shutil
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from erpflow.paths import StudyPaths
from erpflow.simulation.responses import N250_CHANNELS

from face_study import run_command, write_dataset
from measuring import Cost, folder_gigabytes, measured

ROUNDS, FITS = 3, ("usual", "same")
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


def one_round(paths: StudyPaths, scratch: Path) -> dict[str, Cost]:
    script = [sys.executable, Path(__file__).with_name("plain_script.py"), paths.simulated()]
    later = {"N250": {"window": [0.24, 0.33], "channels": list(N250_CHANNELS)}}

    def erpflow(people: int, folder: str, until: str, **changes: Any) -> Cost:
        command = run_command(paths, people, scratch / folder, cores=1, **changes)
        return on_one_core(paths, [*command, "--until", until])

    costs = {
        fit: on_one_core(paths, [*script, scratch / f"{fit}.tsv", fit, *N250_CHANNELS])
        for fit in FITS
    }
    erpflow(1, "warm", "filter")  # the libraries are then in the cache, as the recording is
    return costs | {
        "one": erpflow(1, "one", "trials"),
        "four": erpflow(4, "four", "trials"),
        "report": erpflow(1, "report", "report"),
        "lean": erpflow(4, "lean", "report", keep="epochs"),
        "window": erpflow(4, "lean", "report", keep="epochs", components=later),
    }


def figures_of(costs: dict[str, Cost]) -> dict[str, float]:
    found = {}
    for clock in ("seconds", "computing"):
        times = {name: getattr(cost, clock) for name, cost in costs.items()}
        times["further"] = (times["four"] - times["one"]) / 3
        found |= {f"{clock}, {name}": time for name, time in times.items()}
        for fit, ours in product(FITS, ("one", "further")):
            found[f"{clock}, script with the {fit} ICA / {ours}"] = times[fit] / times[ours]
        found[f"{clock}, window / lean"] = times["window"] / times["lean"]
    return found | {f"GB, {name}": cost.gigabytes for name, cost in costs.items()}


def main(folder: Path, peer: str | None) -> None:
    paths = write_dataset(folder / "full", subjects=4, rate=2500)
    truth = pd.read_csv(paths.simulated_truth("01", "joe", ".tsv"), sep="\t", index_col="trial")
    with TemporaryDirectory(dir=folder) as name:
        scratch, rounds = Path(name, "round"), []
        for _ in range(ROUNDS):
            shutil.rmtree(scratch, ignore_errors=True)
            scratch.mkdir()
            rounds.append(figures_of(costs := one_round(paths, scratch)))
        print(pd.DataFrame(rounds).agg(["median", "min", "max"]).T.round(2).to_string())
        for table in (*(f"{fit}.tsv" for fit in FITS), "one/faces/tables/trials.tsv"):
            print(f"{table}: {error(scratch / table, truth['N250'])}")
        for person in ("report/faces/sub-01", "lean/faces/sub-01"):
            print(f"{person}: {1000 * folder_gigabytes(scratch / person):.0f} MB")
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
