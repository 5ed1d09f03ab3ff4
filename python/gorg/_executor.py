"""Hands the subtrees of a search to a `concurrent.futures.Executor`, which does all scheduling and transport."""

from __future__ import annotations

import concurrent.futures
import os
import pickle
import threading
import uuid
import zlib
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from . import _native
from ._instance import Instance
from ._native import InputError
from ._options import Conditions
from .cuts._adapters import OWN_CODE, adapted

_FOR_WORKERS = {*Conditions.__annotations__, *OWN_CODE, "gap", "memory_limit", "threads", "cuts", "grouping", "without"}

# On a worker: the instance and the solved root of its latest searches.
_searches: dict[str, tuple[_native.Instance, _native.TaskRunner]] = {}
_searches_lock = threading.Lock()
_MAX_SEARCHES = 2


def run_task(
    search: str, instance: bytes, options: Mapping[str, Any], stop_of_label: Mapping[str, Hashable], task: str
) -> str:
    """What a worker runs."""
    with _searches_lock:
        known = _searches.pop(search, None) or (pickle.loads(zlib.decompress(instance)), _native.TaskRunner())
        _searches[search] = known
        for oldest in list(_searches)[:-_MAX_SEARCHES]:
            del _searches[oldest]
    with adapted(options, stop_of_label) as keywords:
        return known[1].run(known[0], keywords, task)


class Tasks:
    """The tasks of one search, as the native module starts them and waits for them."""

    def __init__(self, executor: Any, workers: int | None, instance: Instance, options: Mapping[str, Any]) -> None:
        # Dask's client is no executor, but makes one.
        self.executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
        if not isinstance(self.executor, concurrent.futures.Executor):
            raise InputError(f"executor is {executor!r}; give a concurrent.futures.Executor")
        self.workers = _worker_count(self.executor) if workers is None else workers
        if not isinstance(self.workers, int) or self.workers < 1:
            raise InputError(f"workers is {workers!r}; give the number of tasks that the executor can run at once")
        shared = {key: value for key, value in options.items() if key in _FOR_WORKERS and value is not None}
        has_own_code = any(shared.get(key) for key in OWN_CODE)
        self.search = uuid.uuid4().hex
        packed = zlib.compress(pickle.dumps(instance._native), 1)
        self.arguments = self.search, packed, {"threads": 1} | shared, instance._stop_of_label if has_own_code else {}
        self.running: dict[concurrent.futures.Future[str], int] = {}

    def submit(self, number: int, task: str) -> None:
        self.running[self.executor.submit(run_task, *self.arguments, task)] = number

    def wait(self, seconds: float) -> list[tuple[int, bool, str]]:
        """For each task that has ended: its number, whether it has a result, and that or else the reason."""
        concurrent.futures.wait(self.running, seconds, concurrent.futures.FIRST_COMPLETED)
        return [(self.running.pop(future), *_outcome(future)) for future in list(self.running) if future.done()]


def _outcome(future: concurrent.futures.Future[str]) -> tuple[bool, str]:
    error = concurrent.futures.CancelledError() if future.cancelled() else future.exception()
    return (True, future.result()) if error is None else (False, f"{type(error).__name__}: {error}")


def _worker_count(executor: Any) -> int:
    """`Executor` has no word for it, so this asks as Dask, mpi4py and the standard library allow."""
    if hasattr(executor, "_client"):
        count = sum(executor._client.nthreads().values())
        if count == 0:
            raise InputError("the cluster has no worker yet; wait for some, or say with workers= how many will come")
        return int(count)
    return int(getattr(executor, "num_workers", 0) or getattr(executor, "_max_workers", 0) or os.cpu_count() or 1)


@contextmanager
def with_tasks(options: Mapping[str, Any], instance: Instance) -> Iterator[dict[str, Any]]:
    """`options` with the `Tasks` for their executor, if they have one."""
    # A generator could be read only once, and not be sent.
    keywords: dict[str, Any] = {
        key: list(value) if isinstance(value, Iterator) else value for key, value in options.items()
    }
    executor, workers = keywords.pop("executor", None), keywords.pop("workers", None)
    if executor is None:
        if workers is not None:
            raise InputError("workers is for an executor; give one, or use threads")
        yield keywords
        return
    if isinstance(keywords.get("without"), str):
        keywords["without"] = keywords["without"].split(",")
    tasks = Tasks(executor, workers, instance, keywords)
    try:
        yield keywords | {"executor": tasks}
    finally:
        for future in tasks.running:
            future.cancel()
        with _searches_lock:
            _searches.pop(tasks.search, None)
