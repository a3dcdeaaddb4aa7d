"""Input far past each stated limit, under a cap of 2 GB and a minute, beside a valid study.

Usage: python benchmarks/refusals.py
"""

import resource
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from helpers import write_run, write_study
from measuring import ONE_THREAD

CHECK = ["check", "study.yaml"]
Case = Callable[[Path, Path], list[str]]  # of the folder and the run's stem; erpflow's arguments


def with_study(text: str) -> Case:
    def write(folder: Path, _: Path) -> list[str]:
        (folder / "study.yaml").write_text(text)
        return CHECK

    return write


def with_sidecar(ending: str, text: str) -> Case:
    def write(_: Path, stem: Path) -> list[str]:
        Path(f"{stem}_{ending}.tsv").write_text(text)
        return CHECK

    return write


def long_epochs(folder: Path, stem: Path) -> list[str]:
    events = pd.DataFrame({"onset": range(20_000), "trial_type": ["a", "b"] * 10_000})
    events.to_csv(f"{stem}_events.tsv", sep="\t", index=False)
    write_study(folder, epochs={"window": [-30, 30]})
    return CHECK


def long_gap(folder: Path, _: Path) -> list[str]:
    """Two records of a second, a year apart. Gaps are filled."""
    general = ["0", "X", "X", "01.01.00", "00.00.00", "768", "EDF+D", "2", "1", "2"]
    head = "".join(map(str.ljust, general, (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)))
    signals = [("Cz", "EDF Annotations"), ("", ""), ("uV", ""), ("-1", "-1"), ("1", "1")]
    signals += [("-32768",) * 2, ("32767",) * 2, ("", ""), ("250", "20"), ("", "")]
    for cells, width in zip(signals, (16, 80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True):
        head += "".join(cell.ljust(width) for cell in cells)
    records = (bytes(500) + (b"+%d\x14\x14" % at).ljust(40, b"\0") for at in (0, 31_536_000))
    (folder / "gap.edf").write_bytes(head.encode() + b"".join(records))
    return ["import", "gap.edf", "--subject", "1", "--task", "t", "--root", "new"]


def wide_export(folder: Path, _: Path) -> list[str]:
    names = ",".join(f"E{n}" for n in range(50_000))
    (folder / "wide.csv").write_text(names + "\n" + (",".join("1" * 50_000) + "\n") * 200)
    return ["import", "wide.csv", "--subject", "1", "--task", "t", "--root", "new", "--rate", "250"]


CASES: dict[str, Case] = {
    "a valid study": lambda *_: CHECK,
    "a study file of 50 MB": with_study("a: b\n" * 10_000_000),
    "a study file 5000 levels deep": with_study("name: " + "[" * 5000 + "]" * 5000),
    "a sidecar of 100,000 columns": with_sidecar(
        "events", "\t".join(["onset", *(f"c{n}" for n in range(100_000))]) + "\n"
    ),
    "20,000 channels": with_sidecar(
        "channels", "name\ttype\n" + "".join(f"E{n}\tEEG\n" for n in range(20_000))
    ),
    "29 GB of epochs": long_epochs,
    "an export of 50,000 columns": wide_export,
    "an EDF with a year's gap": long_gap,
}


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


def children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


if __name__ == "__main__":
    usual = 0.0
    for name, case in CASES.items():
        with TemporaryDirectory() as scratch:
            stem = write_run(Path(scratch, "bids"))
            write_study(scratch)
            command = [sys.executable, "-m", "erpflow", *case(Path(scratch), stem)]
            before = children_seconds()
            done = subprocess.run(
                command,
                cwd=scratch,
                env=ONE_THREAD,
                preexec_fn=cap,
                timeout=60,
                capture_output=True,
                text=True,
            )
            seconds = children_seconds() - before
        usual = usual or seconds
        said = done.stderr.replace(scratch, "").strip()[-200:]
        print(f"{name}: {seconds / usual:.1f} times a valid check's {usual:.1f} s. {said}")
