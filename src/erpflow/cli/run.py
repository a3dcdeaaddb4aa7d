"""Run a study, or bring its results up to date. Arguments after -- go to Snakemake."""

import json
import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from erpflow.cli.progress import LOG, run_with_progress
from erpflow.errors import UserError, counted, listing
from erpflow.paths import BUNDLE
from erpflow.step import STAGES
from erpflow.workflow.start import collect_seldom, start_snakemake

if TYPE_CHECKING:
    from erpflow.workflow.studies import Studies

PROFILES = BUNDLE / "workflow" / "profiles"
LISTED = Path("config", "config.yaml")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "study", type=Path, nargs="?", metavar="STUDY.yaml", help=f"default: those in {LISTED}"
    )
    parser.add_argument("--results", type=Path, metavar="DIR", help="default: results")
    parser.add_argument("--verbose", action="store_true", help="show the full log")
    add_cores(parser)
    parser.add_argument("--until", choices=STAGES, default=STAGES[-1], help="the last stage to run")


def add_cores(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cores", type=cores, default=os.cpu_count(), metavar="N", help="default: all"
    )


def cores(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError("expected a whole number from 1")
    return int(text)


def execute(options: Namespace) -> int:
    studies, results = (options.study, Path("results")) if options.study else _listed()
    return run_workflow(
        studies,
        options.results or results,
        options.cores,
        options.until,
        options.passed_on,
        verbose=options.verbose,
    )


def _listed() -> tuple[list[Path], Path]:
    from erpflow.settings.yamltext import read_yaml
    from erpflow.workflow.configuration import read_configuration

    if not LISTED.is_file():
        raise UserError("name a study file, as in: erpflow run study.yaml")
    configuration = read_configuration(read_yaml(LISTED).content, command_line=False)
    return configuration.studies, configuration.results


def run_workflow(
    study: Path | list[Path],
    results: Path,
    n_cores: int,
    until: str,
    extra: list[str],
    environment: dict[str, str] | None = None,
    verbose: bool = False,
) -> int:
    results = results.resolve()
    given, extra = _split_config(extra)
    files = study if isinstance(study, list) else [study]
    config = {
        "studies": [str(file.absolute()) for file in files],
        "results": str(results),
        "until": until,
    }
    collect_seldom()
    studies = _studies(config)  # a mistake stops here, before a folder is made
    results.mkdir(parents=True, exist_ok=True)
    listed = json.dumps(config["studies"], ensure_ascii=False)  # Snakemake reads it as YAML
    arguments = ["--snakefile", str(BUNDLE / "Snakefile"), "--cores", str(n_cores), "--config"]
    arguments += [f"studies={listed}", f"results={results}", f"until={until}"]
    arguments += [*given, "--workflow-profile", str(PROFILES / "default")]
    arguments += [_from_results(word, results) for word in _with_our_profiles(extra)]
    start = partial(start_snakemake, arguments, studies, environment or {})
    if extra or given or verbose:  # whoever speaks to Snakemake gets its own answers
        wait = start()
        return wait()
    print(
        f"Running {listing(files)} on {counted(n_cores, 'core')}. Full log: {results / LOG}",
        flush=True,
    )
    status = run_with_progress(start, results, n_cores)
    if status == 0:
        studies.print_outcome()
    return status


def _studies(config: Mapping[str, object]) -> "Studies":
    from erpflow.workflow.configuration import read_configuration
    from erpflow.workflow.studies import Studies

    return Studies(read_configuration(config, command_line=False))


def _split_config(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Snakemake heeds only the last `--config`, so the user's entries join ours."""
    parser = ArgumentParser("erpflow run --", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    found, others = parser.parse_known_args(arguments)
    for key in (entry.partition("=")[0] for entry in found.config):
        if key in ("studies", "results"):
            raise UserError(f"--config {key}=: name the study and --results before the --.")
    return found.config, others


def _from_results(word: str, results: Path) -> str:
    """Snakemake knows a result by its path from the results folder."""
    path = Path(word)
    if word.startswith("-") or "=" in word or len(path.parts) < 2:
        return word
    inside = path.resolve().is_relative_to(results)
    named_from_results = (results / path.parts[0]).is_dir() and not path.is_absolute()
    return str(path.resolve().relative_to(results)) if inside and not named_from_results else word


def _with_our_profiles(arguments: list[str]) -> list[str]:
    """An installed package has the cluster's profile where nobody would find it."""
    return [
        str(PROFILES / "slurm")
        if (flag, value) == ("--profile", "workflow/profiles/slurm")
        else value
        for flag, value in zip(["", *arguments], arguments, strict=False)
    ]
