"""How a local run starts its `script:` jobs.

A new Python would spend longer on imports than most steps do on their work. Snakemake starts
scripts with `sys.executable`, so that is pointed at a stand-in, which on Linux has each script
forked from one process that has the libraries loaded. Should Snakemake ever start its scripts
otherwise, they only start more slowly. The stand-in's path needs no quotes, which Snakemake omits.
"""

import atexit
import gc
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir, suppress
from functools import partial
from pathlib import Path

_HERE = Path(__file__).parent
_ANALYSIS = [
    "snakemake.iocontainers",
    "erpflow.study.products",
    "erpflow.workflow.job",
    "erpflow.tables.files",
    "mne.epochs",
    "mne.io.array",
    "mne.io.fiff",
    "mne.preprocessing.ica",
    "scipy.signal",
    "threadpoolctl",
]
_FIGURES = ["erpflow.figures.gallery", "matplotlib.backends.backend_pdf"]
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_TUNING = {"MNE_USE_NUMBA": "false"}  # each job would load it, for no gain

Server = Callable[[socket.socket, list[str]], None]  # starts one, with the modules to load
_stand_ins: list[Path] = []


def set_default_variables() -> None:
    """Before a library is loaded in a process that the server may be forked from."""
    os.environ.update(_TUNING | _ONE_THREAD | dict(os.environ))


def fork_server(draws: bool) -> None:
    """While this process has one thread. The server then loads its libraries as Snakemake plans."""
    _prepare(partial(_serve, _forked, draws))


def start_launcher(draws: bool) -> None:
    if not _stand_ins:
        _prepare(partial(_serve, _spawned, draws))
    for stand_in in _stand_ins:
        sys.executable = str(stand_in)
    gc.freeze()  # Snakemake's own process then ends sooner


def _prepare(serve: Callable[[Path], None]) -> None:
    for parent in (tempfile.gettempdir(), ".snakemake"):
        if shlex.quote(parent) != parent:
            continue
        with suppress(OSError):
            folder = Path(parent, Path(tempfile.mkdtemp(prefix="erpflow-", dir=parent)).name)
            atexit.register(shutil.rmtree, folder.resolve(), ignore_errors=True)
            (stand_in := folder / "python").touch(0o700)
            if os.access(stand_in, os.X_OK):  # some disks run no programs
                stand_in.write_bytes(os.fsencode(_stand_in(folder.resolve(), serve)))
                _stand_ins.append(stand_in)
                return


def _stand_in(folder: Path, serve: Callable[[Path], None]) -> str:
    python, forked = shlex.quote(sys.executable), ""
    if sys.platform == "linux":  # macOS's system libraries do not survive a fork
        with suppress(OSError):  # some disks hold no sockets
            serve(folder)
            client = shlex.join(["-I", "-S", str(_HERE / "forkclient.py"), str(folder)])
            forked = f'case "$#$1" in 1*.py) exec {python} {client} "$1";; esac\n'
    return f'#!/bin/sh\n{forked}exec {python} "$@"\n'


def _serve(start: Server, draws: bool, folder: Path) -> None:
    with socket.socket(socket.AF_UNIX) as listener:
        with chdir(folder):  # a socket's path may have only about 100 bytes
            listener.bind("socket")
        listener.listen(socket.SOMAXCONN)
        start(listener, [*_ANALYSIS, *_FIGURES * draws])


def _spawned(listener: socket.socket, modules: list[str]) -> None:
    command = [sys.executable, "-P", "-m", "erpflow.workflow.forkserver"]
    server = subprocess.Popen(
        [*command, str(listener.fileno()), *modules],
        stdin=subprocess.PIPE,  # it ends when this closes, as we do
        pass_fds=[listener.fileno()],
        env=_TUNING | dict(os.environ) | _ONE_THREAD,
    )
    atexit.register(server.kill)


def _forked(listener: socket.socket, modules: list[str]) -> None:
    from erpflow.workflow.forkserver import serve

    lifeline, held = os.pipe()
    if (server := os.fork()) == 0:
        try:
            os.close(held)
            os.dup2(lifeline, 0)
            os.environ.update(_ONE_THREAD)
            serve(listener, modules)
        finally:
            os._exit(1)  # the clients then start each job the slow way
    os.close(lifeline)
    atexit.register(os.kill, server, signal.SIGKILL)  # with nothing to do, it may still be loading
