"""Check an archive's sums, run its study again with this erpflow, and compare every table."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from erpflow.cli.run import run_workflow
from erpflow.errors import UserError, counted, listing


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="FILE.zip")
    parser.add_argument(
        "--data", type=Path, metavar="BIDS_ROOT", help="if the archive has no recordings"
    )


def execute(options: Namespace) -> int:
    from erpflow.archive import comparing, verifying
    from erpflow.archive.container import open_zip

    with TemporaryDirectory(prefix="erpflow-") as folder:
        scratch = Path(folder)
        with open_zip(options.archive, scratch) as archive:
            manifest = verifying.check_sums(archive, options.archive)
            study = verifying.unpack(archive, manifest, scratch, options.data)
        print("The checksums agree.")
        if changed := verifying.version_differences(manifest):
            print(f"Software that differs: {listing(changed, 200)}.")
        caches = dict.fromkeys(
            ("TMPDIR", "XDG_CACHE_HOME", "MPLCONFIGDIR", "_MNE_FAKE_HOME_DIR"), folder
        )
        if status := run_workflow(
            study, scratch / "again", os.cpu_count() or 1, "statistics", [], caches
        ):
            return status
        (repeated,) = scratch.glob("again/*/tables")
        tables = sorted(scratch.glob("results/tables/*.tsv"))
        if not any(table.name == "trials.tsv" for table in tables):
            raise UserError(f"{options.archive}: its tables are missing. Fetch it again.")
        if found := [
            own
            for table in tables
            for own in comparing.table_differences(table, repeated / table.name)
        ]:
            raise UserError(*found)
    tolerance = f"a relative {comparing.RELATIVE:g} or an absolute {comparing.ABSOLUTE:g}"
    print(f"Verified: {counted(len(tables), 'table')} agree, within {tolerance}.")
    return 0
