"""Solves a case through an executor, and prints the seconds of the solve and of each task as JSON.

    python scripts/cluster_figures.py INSTANCE BUDGET WORKERS

Workers beyond the machine's cores wait for their turn, so each task's seconds are those on a core of its own.
"""

from __future__ import annotations

import heapq
import json
import logging
import multiprocessing
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import gorg

ENDED = re.compile(r"a task has ended number=(\d+) nodes=\d+ seconds=(\S+) setup_seconds=(\S+) after=\{(.*)\}")


class TaskLog(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.start = time.time()
        self.tasks: list[dict[str, Any]] = []

    def emit(self, record: logging.LogRecord) -> None:
        if found := ENDED.search(record.getMessage()):
            number, seconds, setup, after = found.groups()
            task = {"number": int(number), "seconds": float(seconds), "setup": float(setup)}
            self.tasks.append(task | {"after": json.loads(f"[{after}]"), "end": record.created - self.start})


def measure(instance: str, budget: str, workers: int) -> dict[str, Any]:
    log, logger = TaskLog(), logging.getLogger("gorg")
    logger.addHandler(log)
    logger.setLevel(logging.DEBUG)
    with ProcessPoolExecutor(min(workers, os.cpu_count() or 1), multiprocessing.get_context("spawn")) as pool:
        result = gorg.solve(instance, budget, executor=pool, workers=workers, threads=1)
    return {"seconds": time.time() - log.start, "nodes": result.nodes, "tasks": log.tasks}


def replay(run: dict[str, Any], workers: int) -> float:
    """The seconds of `run` if each task starts once a worker is free and the tasks that left its nodes have ended."""
    # Task 0 is the root, which the caller solves alone.
    ends: dict[int, float] = {0: min(task["end"] - task["seconds"] for task in run["tasks"])}
    # A worker's first task sets the root up again, which only a few of the measured ones had to do.
    first_setup = max(task["setup"] for task in run["tasks"])
    free = [(ends[0], first_setup)] * workers
    waiting = sorted(run["tasks"], key=lambda task: task["number"])
    while waiting:
        ready = [(max(ends[own] for own in task["after"]), task) for task in waiting if ends.keys() >= {*task["after"]}]
        free_from, setup = free[0]
        start, task = min(((max(start, free_from), task) for start, task in ready), key=lambda own: own[0])
        waiting.remove(task)
        ends[task["number"]] = start + max(0, setup - task["setup"]) + task["seconds"]
        heapq.heapreplace(free, (ends[task["number"]], 0))
    return max(ends.values())


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    print(json.dumps(measure(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
