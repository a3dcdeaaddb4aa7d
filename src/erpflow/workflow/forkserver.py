"""Load the libraries once, and give each script that a client sends to a forked worker.

Each job tells which further modules it imported. Once two have, the server loads them too.
"""

import gc
import os
import select
import signal
import socket
import sys
from collections import Counter
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from erpflow.heap import keep_freed_memory
from erpflow.workflow.forkworker import IDLE, LIFELINE, LONGEST_MESSAGE, work


def serve(listener: socket.socket, modules: list[str]) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    gc.disable()  # it would take a fifth of the imports' time
    keep_freed_memory()
    for module in modules:
        import_module(module)
    gc.freeze()  # jobs then share the libraries' memory, and start and end faster
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    workers: dict[int, socket.socket] = {}  # by descriptor
    idle: list[int] = []
    wanted = Counter[str]()
    while LIFELINE not in (ready := _readable([LIFELINE, listener.fileno(), *workers])):
        for worker in workers.keys() & ready:
            state, *names = _heard(workers[worker])
            if state == IDLE:
                idle.append(worker)
            else:
                workers.pop(worker).close()
                idle = [other for other in idle if other != worker]
            wanted.update(names)
            _load([name for name in names if wanted[name] == 2])
        if listener.fileno() in ready:
            with listener.accept()[0] as client:
                if not (idle and _passed(client, workers[idle.pop()])):
                    channel = _new_worker(client, [listener, *workers.values()])
                    workers[channel.fileno()] = channel
    os._exit(0)


def _readable(descriptors: list[int]) -> set[int]:
    watch = select.poll()
    for descriptor in descriptors:
        watch.register(descriptor, select.POLLIN)
    return {descriptor for descriptor, _ in watch.poll()}


def _heard(worker: socket.socket) -> list[str]:
    """The last word is dropped, as it may be cut short."""
    with suppress(OSError):
        if words := worker.recv(LONGEST_MESSAGE).decode(errors="ignore").split()[:-1]:
            return words
    return ["gone"]


def _passed(client: socket.socket, worker: socket.socket) -> bool:
    with suppress(OSError):
        return bool(socket.send_fds(worker, [b"."], [client.fileno()]))
    return False


def _new_worker(client: socket.socket, others: list[socket.socket]) -> socket.socket:
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    if os.fork() == 0:
        for other in (ours, *others):
            other.close()
        work(client, theirs)
    theirs.close()
    return ours


def _load(modules: list[str]) -> None:
    for module in modules:
        with suppress(Exception):  # the job that needs it says what is wrong
            import_module(module)
    gc.freeze()


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
