"""Load the libraries once, and fork a process for each script that a client sends.

Each job tells which further modules it imported. Once two have, the server loads them too.
"""

import ctypes
import gc
import os
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
from collections import Counter
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

# Those that are known to start no thread on import, which a fork would lose.
_SAFE = (
    "erpflow fontTools joblib matplotlib mne mne_bids pandas picard PIL pycrostates scipy sklearn "
    "snakemake specparam statsmodels threadpoolctl"
).split()
_THREADED = ("onnxruntime", "torch")
_LONGEST = 60_000  # bytes
_LIFELINE = 0  # stdin, which closes when Snakemake ends
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's malloc.h


def serve(listener: socket.socket, modules: list[str]) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    gc.disable()  # it would take a fifth of the imports' time
    _reuse_freed_arrays()
    for module in modules:
        import_module(module)
    gc.freeze()  # jobs then share the libraries' memory, and start and end faster
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    (heard, told), wanted = socket.socketpair(type=socket.SOCK_DGRAM), Counter[str]()
    watched = [listener.fileno(), heard.fileno(), _LIFELINE]
    while _LIFELINE not in (ready := select.select(watched, [], [])[0]):
        if heard.fileno() in ready:
            wanted.update(names := heard.recv(_LONGEST).decode().split()[:-1])
            _load([name for name in names if wanted[name] == 2])
            continue
        client, _ = listener.accept()
        if os.fork() == 0:
            listener.close()
            _run(client, told)
        client.close()
    os._exit(0)


def _reuse_freed_arrays() -> None:
    """glibc would give their memory back to the system, and ask for it again."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 200 << 20)


def _load(modules: list[str]) -> None:
    for module in modules:
        with suppress(Exception):  # the job that needs it says what is wrong
            import_module(module)
    gc.freeze()


def _tell(server: socket.socket, modules: list[str]) -> None:
    tops = _SAFE[1:] if any(name in sys.modules for name in _THREADED) else _SAFE
    names = "".join(f"{name} " for name in modules if name.partition(".")[0] in tops)
    with suppress(OSError):  # the last word is dropped, as it may be cut short
        server.send(f"{names}.".encode()[:_LONGEST], socket.MSG_DONTWAIT)


def _run(client: socket.socket, server: socket.socket) -> NoReturn:
    status, loaded = 1, set(sys.modules)
    try:
        gc.enable()
        gc.set_threshold(5000)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        request, streams, _, _ = socket.recv_fds(client, 1 << 16, 2)
        for number, stream in enumerate(streams, start=1):
            os.dup2(stream, number)
        folder, script = map(os.fsdecode, request.split(b"\0"))
        threading.Thread(target=_end_with, args=(client,), daemon=True).start()
        os.chdir(folder)
        runpy.run_path(script, run_name="__main__")
        status = 0
        _tell(server, [name for name in sys.modules if name not in loaded])
    except SystemExit as stop:
        status = int(bool(stop.code))
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
            client.send(bytes([status]))
        finally:
            os._exit(status)


def _end_with(client: socket.socket) -> None:
    """A job that outlived a killed run would write over the next run's files."""
    select.select([client.fileno(), _LIFELINE], [], [])
    os._exit(1)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
