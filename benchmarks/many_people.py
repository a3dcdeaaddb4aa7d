"""20 and 200 different simulated people, from recordings to the report and the archive.

Usage: python benchmarks/many_people.py SCRATCH_FOLDER

Each has 32 channels at 250 Hz and 96 trials. It runs on two cores, with `keep: epochs`, and
needs Chromium.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import opened
from face_study import run_command, write_people
from measuring import folder_gigabytes, measured


def seconds_to_open(results: Path) -> float:
    with opened(results / "report.html", 1280) as browser:
        return browser.execute_script("return performance.now()") / 1000


def main(folder: Path) -> None:
    paths = write_people(folder / "people", subjects=200, blocks=4, channels=32, rate=250)
    with TemporaryDirectory(dir=folder) as scratch:
        for people in (20, 200):
            command = run_command(paths, people, Path(scratch, f"n{people}"), 2, keep="epochs")
            cost, results = measured(command), Path(scratch, f"n{people}", "faces")
            report = (results / "report.html").stat().st_size / 1e6
            print(f"{people} people: {cost}, {folder_gigabytes(results):.2f} GB on disk")
            print(f"  Chromium shows the report after {seconds_to_open(results):.1f} s")
            archive = [("archive" if word == "run" else word) for word in command]
            cost = measured([*archive, "--output", results.with_name("archive.zip")])
            print(f"  a report of {report:.0f} MB; the archive: {cost}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
