"""Take away results that could pass for current ones, before a run changes what they rest on."""

import shutil
from pathlib import Path

from erpflow.paths import FIGURE_INDEX, SessionPaths
from erpflow.tables.columns import TABLES
from erpflow.workflow.plan import Plan


def mark_origin(plan: Plan) -> None:
    """Make the file that every first step has as an input.

    It lies with Snakemake's record of each result's settings. If that record is lost, the file is
    made anew and so is every result, where Snakemake alone would trust them all.
    """
    origin = Path(plan.paths.origin)
    if not origin.exists():
        origin.parent.mkdir(parents=True, exist_ok=True)
        origin.touch()


def remove_stale(plan: Plan, current: set[str]) -> None:
    """Keep only the group's results that this run found `current`, and the study's own sessions."""
    paths = plan.paths
    files = [file for name in TABLES for file in paths.table_files(name)]
    files += [paths.report, paths.methods, paths.grand_averages]
    files += [str(own.parent) for own in Path(paths.figures("")).glob(f"*/{FIGURE_INDEX}")]
    stale = [Path(file) for file in files if file not in current]
    own = {(each.folder, each.stem) for each in map(plan.paths_of, plan.survey.sessions)}
    for log in Path(paths.folder, "logs").glob("sub-*/**/*_prepare.log"):
        folder = log.parent.relative_to(Path(paths.folder, "logs")).as_posix()
        if (folder, stem := log.name.removesuffix("_prepare.log")) not in own:
            stale += SessionPaths(paths.folder, folder, stem).existing()
    for path in stale:
        _remove(path, Path(paths.folder))


def _remove(path: Path, top: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
    for folder in path.parents:
        if folder == top or not folder.is_dir() or any(folder.iterdir()):
            break
        folder.rmdir()
