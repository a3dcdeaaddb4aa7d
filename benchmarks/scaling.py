"""How time and memory grow with participants and length: python benchmarks/scaling.py FOLDER"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from face_study import run_command, write_dataset
from measuring import folder_gigabytes, measured


def main(folder: Path) -> None:
    with TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        small = write_dataset(folder / "small", subjects=20, blocks=4, channels=32)
        costs = [measured(run_command(small, n, scratch / f"n{n}", 2)) for n in (2, 20)]
        print(f"2 people: {costs[0]}; 20 people: {costs[1]}")

        costs = []
        for blocks in (4, 40):
            paths = write_dataset(folder / f"b{blocks}", subjects=1, blocks=blocks, rate=1000)
            costs.append(measured(run_command(paths, 1, scratch / f"b{blocks}", 1)))
        print(f"4.5 minutes: {costs[0]}; 44 minutes: {costs[1]}")

        full = write_dataset(folder / "full", subjects=16, rate=2500)
        command = run_command(full, 16, scratch / "full", 8)
        cost = measured(command)
        print(f"16 full-size recordings, --cores 8: {cost}, {cost.together:.1f} GB in all")
        print(f"results on disk: {folder_gigabytes(scratch / 'full'):.1f} GB")
        print(f"with nothing to do: {measured(command)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
