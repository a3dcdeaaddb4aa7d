"""Run a study, or bring its results up to date. Arguments after -- go to Snakemake."""

import json
import os
import subprocess
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from erpflow.cli.progress import run_with_progress
from erpflow.errors import counted
from erpflow.paths import BUNDLE
from erpflow.workflow.stages import STAGES

PROFILES = BUNDLE / "workflow" / "profiles"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.yaml")
    parser.add_argument(
        "--results", type=Path, default="results", metavar="DIR", help="default: results"
    )
    parser.add_argument(
        "--cores", type=cores, default=os.cpu_count(), metavar="N", help="default: all"
    )
    parser.add_argument("--until", choices=STAGES, default=STAGES[-1], help="the last stage to run")


def cores(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError("expected a whole number from 1")
    return int(text)


def execute(options: Namespace) -> int:
    return run_workflow(
        options.study, options.results, options.cores, options.until, options.passed_on
    )


def run_workflow(
    study: Path,
    results: Path,
    n_cores: int,
    until: str,
    extra: list[str],
    environment: dict[str, str] | None = None,
) -> int:
    results = results.resolve()
    config = {"studies": [str(study.absolute())], "results": str(results), "until": until}
    planning = ThreadPoolExecutor(1).submit(_studies, config)  # while Snakemake starts
    if extra or not (results / ".snakemake").is_dir():
        planning.result()  # so that a mistake stops here, before a folder is made
    results.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(BUNDLE / "Snakefile")]
    command += ["--workflow-profile", str(PROFILES / "default")]
    listed = json.dumps(config["studies"], ensure_ascii=False)
    command += ["--config", f"studies={listed}", f"results={results}/", f"until={until}"]
    command += ["--cores", str(n_cores), *_with_our_profiles(extra)]
    environment = os.environ | (environment or {})
    if extra:  # whoever speaks to Snakemake gets its own answers
        return subprocess.run(command, cwd=results, env=environment).returncode
    print(f"Running {study} on {counted(n_cores, 'core')}.", flush=True)
    status = run_with_progress(command, results, environment)
    if status == 0:
        planning.result().print_outcome()
    return status


def _studies(config: dict[str, Any]) -> Any:
    from erpflow.workflow.studies import Studies

    return Studies(config)


def _with_our_profiles(arguments: list[str]) -> list[str]:
    """An installed package has the cluster's profile where nobody would find it."""
    return [
        str(PROFILES / "slurm") if (flag, own) == ("--profile", "workflow/profiles/slurm") else own
        for flag, own in zip(["", *arguments], arguments, strict=False)
    ]
