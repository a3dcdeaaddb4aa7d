"""One full-size recording as BrainVision, EDF and BDF, up to single trials on one core.

Usage: python benchmarks/formats_speed.py SCRATCH_FOLDER

Converting the recording needs 10 GB of memory.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import mne

from face_study import run_command, write_dataset
from measuring import measured


def converted(source: Path, root: Path, ending: str) -> Path:
    if not root.exists():
        others = shutil.ignore_patterns("*.vhdr", "*.vmrk", "*.eeg", "sub-0[2-9]")
        shutil.copytree(source, root, ignore=others)
        (header,) = source.glob("sub-01/eeg/*.vhdr")
        raw = mne.io.read_raw(header, verbose="error").set_annotations(None)
        raw.export(root / header.relative_to(source).with_suffix(ending), verbose="error")
    return root


def main(folder: Path) -> None:
    paths = write_dataset(folder / "full", subjects=1, rate=2500)
    roots = {"BrainVision": Path(paths.simulated())}
    for name in ("EDF", "BDF"):
        roots[name] = converted(roots["BrainVision"], folder / name, f".{name.lower()}")
    costs = {}
    with TemporaryDirectory(dir=folder) as scratch:
        for name, root in roots.items():
            dataset = {"root": str(root), "subjects": ["01"]}
            command = run_command(paths, 1, Path(scratch, name), cores=1, dataset=dataset)
            costs[name] = measured([*command, "--until", "trials"], True, root.glob("sub-01/eeg/*"))
            ratio = costs[name].seconds / costs["BrainVision"].seconds
            print(f"{name}: {costs[name]}, {ratio:.2f} times BrainVision's time")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
