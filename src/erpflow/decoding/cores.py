"""Spread folds and permutations over a job's cores. The results keep their order."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky import get_reusable_executor

Work = Callable[[Any], Any]
Spread = Callable[[Work, Iterable[Any]], Iterable[Any]]

_work: Work  # of this worker


@contextmanager
def over_cores(count: int) -> Iterator[Spread]:
    """Forked workers share the job's libraries and data. New ones take seconds to load them."""

    def spread(work: Work, given: Iterable[Any]) -> Iterable[Any]:
        if min(count, len(items := list(given))) < 2:
            return list(map(work, items))
        if sys.platform == "linux" and "torch" not in sys.modules:  # a GPU is lost in a fork
            return _forked(work, items, min(count, len(items)))
        at_end.callback(_end_new_workers)
        return Parallel(count)(map(delayed(work), items))

    with parallel_config("loky", inner_max_num_threads=1), ExitStack() as at_end:
        yield spread


def _end_new_workers() -> None:
    """A job would otherwise wait for them."""
    get_reusable_executor().shutdown(kill_workers=True)


def _forked(work: Work, items: list[Any], count: int) -> list[Any]:
    with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _adopt, (work,)) as pool:
        return list(pool.map(_do, items))


def _adopt(work: Work) -> None:
    global _work
    _work = work
    threading.Thread(target=_end_with_job, daemon=True).start()


def _do(item: Any) -> Any:
    return _work(item)


def _end_with_job() -> None:
    if job := multiprocessing.parent_process():
        job.join()
        os._exit(1)
