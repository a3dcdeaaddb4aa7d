"""Whatever a user does to a study, it ends with a fresh run's tables and every file of theirs.

ERPFLOW_TEST_SEQUENCES sets how many seeded sequences run; `make validate` runs more.
"""

import os
import random
import signal
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from helpers import erpflow, write_run, write_study

PEOPLE = ["01", "02", "03"]
TEST = {"name": "t", "component": "P3", "conditions": ["a", "b"]}
CHOICES = {
    "preprocess": [{"band": [0.01, 40]}, {"band": [0.1, 30]}],
    "epochs": [{"reject_uv": 100}, {"reject_uv": 14}],
    "components": [{"P3": {"window": [0.3, stop], "channels": ["Pz"]}} for stop in (0.4, 0.5)],
    "statistics": [[TEST | {"test": name}] for name in ("paired-t", "wilcoxon")],
}


@dataclass
class User:
    folder: Path
    random: random.Random
    settings: dict = field(default_factory=lambda: {key: CHOICES[key][0] for key in CHOICES})
    files: dict = field(default_factory=dict)

    def command(self, until="statistics", results="results"):
        write_study(self.folder, average={"methods": ["mean"]}, **self.settings)
        return ["run", "study.yaml", "--cores", "2", "--until", until, "--results", results]

    def run(self, **options):
        erpflow(*self.command(**options), cwd=self.folder)

    def run_until(self):
        self.run(until=self.random.choice(["filter", "epochs", "trials", "averages"]))

    def change_a_setting(self):
        key = self.random.choice(list(CHOICES))
        self.settings[key] = next(other for other in CHOICES[key] if other != self.settings[key])

    def remove_or_return_a_person(self):
        name = f"sub-{self.random.choice(PEOPLE[1:])}"
        here, away = self.folder / "bids" / name, self.folder / name
        _ = here.rename(away) if here.exists() else away.rename(here)

    def kill_a_run(self):
        self.change_a_setting()
        command = [sys.executable, "-m", "erpflow", *self.command()]
        with subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.PIPE, process_group=0
        ) as process:
            for _ in range(self.random.randint(2, 6)):
                process.stdout.readline()
            os.killpg(process.pid, signal.SIGKILL)

    def clean(self):
        self.command()
        erpflow("clean", "study.yaml", "--yes", cwd=self.folder)

    def save_a_file(self):
        top = self.folder / "results/test"
        folders = sorted(path for path in top.glob("**/") if ".erpflow" not in path.parts)
        name = f"sub-02_task-test_desc-mine{len(self.files)}_table.tsv"
        (path := self.random.choice(folders) / name).write_text(name)
        self.files[path] = name

    def tables(self, results):
        found = (self.folder / results).glob("test/tables/*.tsv")
        return {path.name: path.read_bytes() for path in found if path not in self.files}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("ERPFLOW_TEST_SEQUENCES", "1"))))
def test_any_sequence_ends_as_a_fresh_run_does(seed, tmp_path):
    for n, subject in enumerate(PEOPLE):
        write_run(tmp_path / "bids", subject, seed=n, channels=["Cz", "Pz"], seconds=24)
    listed = ["participant_id", *(f"sub-{subject}" for subject in PEOPLE)]
    (tmp_path / "bids/participants.tsv").write_text("\n".join(listed) + "\n")
    user = User(tmp_path, random.Random(seed))
    actions = [User.run, User.run_until, User.kill_a_run, User.clean]
    actions += [User.change_a_setting, User.remove_or_return_a_person]
    actions += user.random.choices(actions, k=3)
    user.random.shuffle(actions)
    user.run()
    for action in actions:
        user.save_a_file()
        action(user)

    user.run(until="filter")
    user.run(results="fresh")
    fresh = user.tables("fresh")
    assert user.tables("results").items() <= fresh.items(), "a stale table is in view"
    user.run()
    assert user.tables("results") == fresh
    assert "statistics.tsv" in fresh
    assert {path: path.read_text() for path in user.files} == user.files
    assert not (tmp_path / "results/test/edited").exists()
