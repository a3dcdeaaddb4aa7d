"""Time a command, and watch the memory of the processes that it starts."""

import contextlib
import os
import subprocess
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # of the largest process
    together: float  # of all at once, counting the pages that they share for each
    computing: float  # seconds in the programs' own code, and not the system's, on their cores

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measured(command: list[Any], one_core: bool = False, cached: Iterable[Path] = ()) -> Cost:
    """The `cached` files are read first, so that no program waits for the disk."""
    for path in cached:
        with path.open("rb") as file:
            while file.read(1 << 20):
                pass
    cores = psutil.Process().cpu_affinity()[-1 if one_core else 0 :]
    started, before, largest, together = time.perf_counter(), _computing(cores), 0, 0
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=os.environ | ONE_THREAD
    ) as process:
        (top := psutil.Process(process.pid)).cpu_affinity(cores)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = (top, *top.children(recursive=True))
                sizes = [process.memory_info().rss for process in family]
                largest = max(largest, *sizes, *map(_peak, family))
                together = max(together, sum(sizes))
            time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    seconds = time.perf_counter() - started
    return Cost(seconds, largest / 1e9, together / 1e9, _computing(cores) - before)


def _computing(cores: list[int]) -> float:
    return sum(psutil.cpu_times(percpu=True)[core].user for core in cores)


def _peak(process: psutil.Process) -> int:
    """Linux keeps each process's highest memory, so a brief peak is not missed."""
    with contextlib.suppress(OSError, IndexError):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024
    return 0


def folder_gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9
