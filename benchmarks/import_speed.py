"""Import a two-hour EmotivPRO CSV, beside pandas reading it: python import_speed.py DATA."""

import sys
import tempfile
from pathlib import Path

from measuring import measured

if __name__ == "__main__":
    title, header, *rows = Path(sys.argv[1], "dialects/emotivpro.csv").read_text().splitlines()
    with tempfile.TemporaryDirectory() as folder:
        export, sparse = Path(folder, "export.csv"), 150
        with export.open("w") as file:
            print(title, header + "".join(f",POW.X{n}" for n in range(sparse)), sep="\n", file=file)
            for n in range(2 * 3600 * 128):
                print(
                    f"{1.6e9 + n / 128:.6f},{rows[n % len(rows)].partition(',')[2]}" + "," * sparse,
                    file=file,
                )
        ours = [
            "-m",
            "erpflow",
            "import",
            export,
            "--root",
            Path(folder, "bids"),
            "--subject",
            "1",
            "--task",
            "t",
        ]
        peer = ["-c", "import pandas, sys; pandas.read_csv(sys.argv[1], skiprows=1)", export]
        print(f"{export.stat().st_size / 1e6:.0f} MB")
        print("erpflow import:", measured([sys.executable, *ours]))
        print("pandas.read_csv:", measured([sys.executable, *peer]))
