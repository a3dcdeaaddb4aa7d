"""Run a module as `python -m` does, in a fork of a process that has the libraries loaded.

Imports would take a third of the tests' time. The tests of the installed package, the tutorial,
the first release's commands and of faults start a new Python, and so check the imports too.
"""

import atexit
import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile

LOADED = """
    erpflow.cli.main erpflow.study.products erpflow.workflow.hooks erpflow.workflow.forkserver
    snakemake.cli snakemake.iocontainers snakemake.executors.local
    erpflow.preprocessing.preparing erpflow.cleaning.choosing erpflow.cleaning.training picard
    erpflow.epochs.rejecting erpflow.epochs.cutting erpflow.epochs.timing erpflow.tables.files
    erpflow.measures.scoring erpflow.measures.reliability erpflow.measures.evoked
    erpflow.measures.figures erpflow.quality.inspection erpflow.quality.figures
    erpflow.cleaning.figures erpflow.checks.running erpflow.statistics.running
    erpflow.statistics.figures erpflow.report.page erpflow.report.manuscript erpflow.report.word
    erpflow.decoding.running erpflow.decoding.extraction erpflow.decoding.figures
    erpflow.changepoints.figures erpflow.simulation.writing erpflow.measures.trialimages
    sklearn.discriminant_analysis sklearn.ensemble sklearn.svm PIL.WebPImagePlugin
    matplotlib.backends.backend_pdf mne.io.fiff mne.io.array mne.preprocessing.ica mne_bids
""".split()
_FORKS = multiprocessing.get_context("forkserver")


def _variables():
    return {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}


_AT_START = _variables()


def run_module(module, arguments, cwd=None):
    """As `subprocess.run` with captured text. A test that sets variables gets a new Python."""
    arguments = list(map(str, arguments))
    if sys.platform != "linux" or not _same_variables():
        command = [sys.executable, "-m", module, *arguments]
        return subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    _FORKS.set_forkserver_preload(LOADED)
    with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as errors:
        folder = os.fspath(cwd or os.curdir)
        process = _FORKS.Process(
            target=_as_main, args=(module, arguments, folder, [out.name, errors.name])
        )
        process.start()
        process.join()
        return subprocess.CompletedProcess(arguments, process.exitcode, out.read(), errors.read())


def _same_variables():
    now = _variables()
    return all(now.get(name) == value for name, value in _AT_START.items()) and not any(
        name.startswith(("PYTHON", "LC_", "LANG", "MPL", "ERPFLOW", "TMP", "XDG"))
        for name in now.keys() - _AT_START.keys()
    )


def _as_main(module, arguments, folder, streams):
    gc.freeze()
    multiprocessing.set_start_method(None, force=True)
    for number, path in enumerate(streams, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), number)
    os.chdir(folder)
    sys.argv, sys.path[0] = [module, *arguments], os.getcwd()  # noqa: PTH109
    try:
        runpy.run_module(module, run_name="__main__")
    finally:
        atexit._run_exitfuncs()
