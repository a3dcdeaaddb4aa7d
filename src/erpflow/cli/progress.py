"""Run Snakemake behind a progress bar. All that it says goes to a log."""

import os
import re
import shutil
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from threading import Event, Thread

from erpflow.errors import FILE_NOTICE
from erpflow.workflow.start import Pipe, Wait

LOG = Path(".snakemake", "erpflow.log")  # in the results folder
_COUNT = re.compile(r"(\w+) +(\d+)$")
_STARTED = re.compile(r" +jobid: (\d+)")
_RULE = re.compile(r"(?:local)?rule (\w+):")
_FINISHED = re.compile(r"Finished jobid: (\d+) \(Rule: (\w+)\)")
_OUR_MESSAGE = re.compile(r"^erpflow: .*(?:\n  \S.*)*", re.M)
BAR, PLAIN_LINES = 24, 8


@dataclass
class Progress:
    cores: int
    waiting: Counter[str] = field(default_factory=Counter)  # jobs that have not finished, by rule
    running: dict[str, tuple[str, float]] = field(default_factory=dict)  # by job: rule and start
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    rule: str = ""
    done: int = 0

    def hear(self, line: str, now: float) -> None:
        if not self.rule and (count := _COUNT.match(line)) and count[1] not in ("total", "all"):
            self.waiting[count[1]] = int(count[2])
        elif rule := _RULE.match(line):
            self.rule = rule[1]
        elif (started := _STARTED.match(line)) and self.rule in self.waiting:
            self.running[started[1]] = self.rule, now
        elif (finished := _FINISHED.match(line)) and finished[1] in self.running:
            self.seconds[finished[2]].append(now - self.running.pop(finished[1])[1])
            self.waiting[finished[2]] -= 1
            self.done += 1

    @property
    def total(self) -> int:
        return self.done + self.waiting.total()

    def seconds_left(self, now: float) -> float | None:
        """A step that has not been seen yet is taken to be like the others."""
        means = {rule: fmean(each) for rule, each in list(self.seconds.items()) if each}
        if self.done < 3:
            return None
        usual = fmean(means.values())
        work = sum(count * means.get(rule, usual) for rule, count in list(self.waiting.items()))
        # A job that is overdue will probably take as long again.
        for rule, start in list(self.running.values()):
            work += abs(means.get(rule, usual) - (now - start)) - means.get(rule, usual)
        return max(work, 0) / max(min(self.cores, self.waiting.total()), 1)

    def line(self, now: float) -> str:
        filled, left = BAR * self.done // max(self.total, 1), self.seconds_left(now)
        text = f"[{'#' * filled:.<{BAR}}] {self.done}/{self.total} steps"
        if left is not None and self.done < self.total:
            text += f", about {_rounded(left)} left"
        rules = dict.fromkeys(rule.replace("_", " ") for rule, _ in list(self.running.values()))
        return text + f": {', '.join(rules)}" * bool(rules)


def _rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds / 5), 1) * 5} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def run_with_progress(start: Callable[[Pipe], Wait], folder: Path, cores: int) -> int:
    progress, lines, ended, is_terminal = Progress(cores), [], Event(), sys.stdout.isatty()
    (folder / LOG).parent.mkdir(exist_ok=True)

    def redraw() -> None:
        while not ended.wait(0.5):
            if progress.total:
                width = shutil.get_terminal_size().columns - 1
                print(f"\r{progress.line(time.monotonic())[:width]}\033[K", end="", flush=True)

    drawing, shown = Thread(target=redraw, daemon=True), 0
    wipe = "\r\033[K" * is_terminal
    wait = start(pipe := os.pipe())
    os.close(pipe[1])
    with (
        (folder / LOG).open("w", 1, "utf-8") as log,
        os.fdopen(pipe[0], encoding="utf-8", errors="replace") as output,
    ):
        if is_terminal:
            drawing.start()
        for line in output:
            lines.append(line)
            log.write(line)
            progress.hear(line, time.monotonic())
            if line.startswith(("Nothing to be done", FILE_NOTICE)):
                print(wipe + line, end="", flush=True)
            # In a file or a pipe, a line cannot be written over.
            if (
                not is_terminal
                and (part := PLAIN_LINES * progress.done // max(progress.total, 1)) > shown
            ):
                print(progress.line(time.monotonic()), flush=True)
                shown = part
    ended.set()
    if is_terminal:
        drawing.join()
        print(
            wipe + f"{progress.line(time.monotonic())}\n" * bool(progress.total), end="", flush=True
        )
    if status := wait():
        ours = dict.fromkeys(_OUR_MESSAGE.findall("".join(lines)))
        print("\n".join(ours) or "".join(lines[-25:]), file=sys.stderr)
    return status
