"""Workers that are forked from the job."""

import subprocess
import sys

import psutil

JOB = """
import os, sys, time
from erpflow.decoding.cores import over_cores

with over_cores(2) as spread:
    {}
"""


def test_results_keep_their_order_and_an_error_comes_through():
    work = """unpicklable = sys.stdin
    def work(n):
        time.sleep(0.5 * (n == 0))
        return n, unpicklable and os.getpid()
    found = spread(work, range(6))
    assert [n for n, _ in found] == list(range(6))
    assert len({pid for _, pid in found} - {os.getpid()}) == 2
    spread(lambda n: 1 / n, [1, 0])"""
    done = subprocess.run([sys.executable, "-c", JOB.format(work)], capture_output=True, text=True)
    assert done.stderr.splitlines()[-1].startswith("ZeroDivisionError")


def test_workers_do_not_outlive_a_killed_job():
    script = JOB.format("spread(lambda n: (os.write(1, b'.'), time.sleep(60)), range(2))")
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as job:
        job.stdout.read(2)
        workers = psutil.Process(job.pid).children()
        job.kill()
        job.communicate(timeout=20)  # ends when the last process that shares the pipe does
    assert len(workers) == 2
