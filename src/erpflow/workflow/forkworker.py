"""Run scripts in a fork of the server.

A new fork copies every page that it touches, which takes longer than a small step's work. So a
worker goes on to another script, unless the last one failed, kept memory or loaded a new package.
"""

import gc
import os
import re
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from erpflow.heap import release_freed_memory

IDLE = "idle"
LIFELINE = 0  # stdin, which closes when Snakemake ends
LONGEST_MESSAGE = 60_000  # bytes
MOST_KEPT = 30_000  # kB
# Those that are known to start no thread on import, which a fork would lose.
_SAFE = (
    "erpflow fontTools joblib matplotlib mne mne_bids pandas picard PIL pycrostates scipy sklearn "
    "snakemake specparam statsmodels threadpoolctl"
).split()
_THREADED = ("onnxruntime", "torch")


def work(client: socket.socket, server: socket.socket) -> NoReturn:
    try:
        gc.enable()
        gc.set_threshold(5000)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        packages, most = _packages(sys.modules), _memory() + MOST_KEPT
        while True:
            loaded = set(sys.modules)
            status = _run(client)
            goes_on = not status and _packages(sys.modules) <= packages and _fits(most)
            imported = [name for name in sys.modules if name not in loaded and not status]
            with suppress(OSError):  # first, so that the next job finds us idle
                server.send(_message(goes_on, imported))
            with client:
                client.send(bytes([status]))
            if not goes_on or not (passed := socket.recv_fds(server, 1, 1)[1]):
                break
            client = socket.socket(fileno=passed[0])
    finally:
        os._exit(0)


def _run(client: socket.socket) -> int:
    request, streams, _, _ = socket.recv_fds(client, 1 << 16, 2)
    for number, stream in enumerate(streams, start=1):
        os.dup2(stream, number)
        os.close(stream)
    folder, script = map(os.fsdecode, request.split(b"\0"))
    search_path = sys.path.copy()
    try:
        os.chdir(folder)
        with _ending_with(client), warnings.catch_warnings():  # each log gets its own warnings
            runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        return int(bool(stop.code))
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.path[:] = search_path
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


@contextmanager
def _ending_with(client: socket.socket) -> Iterator[None]:
    """A job that outlived a killed run would write over the next run's files."""
    done, say_done = socket.socketpair()

    def watch() -> None:
        if (
            done.fileno()
            not in select.select([done.fileno(), client.fileno(), LIFELINE], [], [])[0]
        ):
            os._exit(1)

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    with done, say_done:
        try:
            yield
        finally:
            say_done.send(b".")
            watcher.join()


def _packages(modules: Iterable[str]) -> set[str]:
    return {name.partition(".")[0] for name in list(modules)} - sys.stdlib_module_names


def _fits(most: int) -> bool:
    gc.collect()
    if _memory() > most:
        release_freed_memory()
    return _memory() <= most and threading.active_count() == 1


def _memory() -> int:
    """In kB, without the libraries' files."""
    try:
        return int(re.findall(rb"RssAnon:\s*(\d+)", Path("/proc/self/status").read_bytes())[0])
    except (OSError, IndexError):
        return 0


def _message(goes_on: bool, modules: list[str]) -> bytes:
    tops = _SAFE[1:] if any(name in sys.modules for name in _THREADED) else _SAFE
    names = (name for name in modules if name.partition(".")[0] in tops)
    return " ".join([IDLE if goes_on else "ending", *names, "."]).encode()[:LONGEST_MESSAGE]
