"""Start Snakemake for the `erpflow` command.

Where it is safe, Snakemake and the jobs' server are forked from the command, which has already
imported erpflow and planned the studies. Elsewhere this module is run by a new Python.
"""

import atexit
import gc
import os
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from erpflow.workflow.studies import Studies

GRACE = 5  # seconds
Pipe = tuple[int, int]
Wait = Callable[[], int]  # until Snakemake has ended, for its exit status


def start_snakemake(
    arguments: list[str], studies: "Studies", environment: dict[str, str], pipe: Pipe | None = None
) -> Wait:
    """In the results folder. All that it prints goes into the `pipe`."""
    if environment or not _can_fork():  # libraries read their variables on import
        return subprocess.Popen(
            [sys.executable, "-m", "erpflow.workflow.start", *arguments],
            cwd=studies.results,
            env=os.environ | environment,
            stdout=pipe and pipe[1],
            stderr=pipe and pipe[1],
        ).wait
    sys.stdout.flush()
    sys.stderr.flush()
    if (child := os.fork()) == 0:
        _become_snakemake(arguments, studies, pipe)
    return partial(_wait, child)


def _wait(child: int) -> int:
    try:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    except KeyboardInterrupt:
        # Ctrl-C reaches Snakemake too, which then tidies up. A signal to us alone does not.
        deadline = threading.Timer(GRACE, os.kill, (child, signal.SIGKILL))
        deadline.start()
        try:
            os.waitpid(child, 0)
        finally:
            deadline.cancel()
        raise


def _can_fork() -> bool:
    """A fork loses other threads, and macOS's system libraries do not survive one."""
    has_own_streams = (sys.stdout, sys.stderr) == (sys.__stdout__, sys.__stderr__)
    return sys.platform == "linux" and threading.active_count() == 1 and has_own_streams


def _become_snakemake(arguments: list[str], studies: "Studies", pipe: Pipe | None) -> NoReturn:
    status = 1
    try:
        from erpflow.workflow.launching import fork_server

        atexit._clear()  # noqa: SLF001  # the command's own tidying is not for this process to do
        if pipe:
            os.dup2(pipe[1], 1)
            os.dup2(pipe[1], 2)
            for end in pipe:
                os.close(end)
        if not sys.flags.safe_path:
            del sys.path[0]  # a user's mne.py must not stand in for the library
        os.chdir(studies.results)
        sys.argv = ["snakemake", *arguments]
        studies.hand_on()
        fork_server(draws=studies.until == "report")
        _snakemake()
        status = 0
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        status = stop.code if isinstance(stop.code, int) else int(bool(stop.code))
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            atexit._run_exitfuncs()  # noqa: SLF001
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(status)


def collect_seldom() -> None:
    """Imports and planning make many objects, and next to no garbage."""
    gc.set_threshold(100_000)


def _snakemake() -> None:
    collect_seldom()
    from snakemake.cli import main

    main()


if __name__ == "__main__":
    _snakemake()
