"""Bring a study's results up to date, and pack them for a repository or a reviewer."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from erpflow.cli.run import run_workflow
from erpflow.errors import UserError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.yaml")
    parser.add_argument(
        "--results", type=Path, default="results", metavar="DIR", help="default: results"
    )
    parser.add_argument("--output", type=Path, required=True, metavar="FILE.zip")
    parser.add_argument("--with-data", action="store_true", help="include the recordings")


def execute(options: Namespace) -> int:
    from erpflow.archive.building import build_archive
    from erpflow.workflow.plan import plan_study

    plan, output = plan_study(options.study), options.output
    if output.suffix.lower() != ".zip" or output.is_dir():
        raise UserError(f"{output}: the archive's name must end in .zip.")
    if (root := plan.study.dataset.root) and output.resolve().is_relative_to(root):
        raise UserError(f"{output} is in the data set. Choose another --output.")
    if status := run_workflow(
        options.study, options.results, os.cpu_count() or 1, "report", options.passed_on
    ):
        return status
    for path in build_archive(plan, options.results, output, options.with_data):
        print(f"Archive: {path} ({path.stat().st_size / 1e6:.1f} MB)")
    if options.with_data:
        print(
            "Sidecar tables and EEGLAB files went in as they are: check them for names and dates."
        )
    return 0
