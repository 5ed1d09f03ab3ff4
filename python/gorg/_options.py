"""The keywords that the calls share. They are the command's flags, with underscores for hyphens."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple, TypedDict

from ._designs import Design, links_of
from ._instance import Instance, Path
from ._native import InputError
from .cuts import Family, Point
from .cuts._adapters import OWN_CODE, adapted


class Progress(NamedTuple):
    """The state of a running solve."""

    seconds: float
    lower_bound: float
    best: float | None
    """The value of the best design so far."""
    gap: float
    nodes: int


class Limits(TypedDict, total=False):
    time_limit: float | None
    """Seconds."""
    gap: float
    node_limit: int | None
    memory_limit: int | str | None
    """Bytes that the solve may add to the process, or a string such as "8G"."""
    threads: int | None
    seed: int
    progress: Callable[[Progress], object] | None
    """Called for each better design, and about once a second. If it returns True, the solve stops."""


class Rules(TypedDict, total=False):
    price: float | None
    require: Iterable[str | int] | str | int
    forbid: Iterable[str | int] | str | int
    rule: Iterable[str] | str
    limit: Mapping[str, float]


class Conditions(Rules, total=False):
    connect_all: bool
    max_detour: float | None
    symmetric: bool


class Engine(Limits, total=False):
    cuts: str | None
    families: Sequence[Family]
    heuristic: Callable[[Point], Iterable[Any] | None] | None
    """Returns a design of `point.problem`, as its links or as one flag per link, or None."""
    branching: Callable[[Point], int | None] | None
    """Returns the free link of `point.problem` to branch on, or None for gorg's choice."""
    grouping: Literal["auto", "as-all", "groups", "pairs"]
    without: Sequence[str] | str


class FrontierOptions(Engine, Conditions, total=False):
    pass


class SolveOptions(Engine, Conditions, total=False):
    method: Literal["branch-and-cut", "milp1", "milp2", "milp3"]
    solver: Literal["scip", "gurobi", "cplex", "highs"] | None
    presolve: bool
    start: Design | None
    audit: Design | None
    alternatives: bool
    certificate: Path | None
    checkpoint: Path | None
    checkpoint_every: float | None
    resume: Path | None
    split: int | None
    shard: str | None
    share: Path | None
    executor: Executor | None
    workers: int | None


class ExportOptions(Conditions, total=False):
    method: Literal["milp1", "milp2", "milp3"]
    presolve: bool
    cuts: Literal["none", "general", "orbweb", "all"]


class AssignOptions(Limits, total=False):
    capacity: float | None
    load_tolerance: float
    scaling: float | None
    rounds: int
    group_size: float | None
    drop_fractions: bool


class LineOptions(AssignOptions, total=False):
    pool: Path | None
    pool_cost: Path | None
    fixed_cost: float
    link_cost: float
    length_cost: float
    max_frequency: int | None
    speed: float | None
    period: float | None
    pool_rounds: int
    preferred_share: float
    terminal_share: float
    min_links: int
    leaf_distance: float
    direct_share: float
    count_links: bool
    single_links: bool
    all_links: bool


def optional_budget_text(budget: float | str | None, options: Mapping[str, Any]) -> str | None:
    if budget is None and options.get("price") is None:
        raise InputError("the budget is None; give a budget, or a price for each unit of cost")
    return None if budget is None else budget_text(budget)


def budget_text(budget: float | str) -> str:
    if isinstance(budget, str):
        return budget
    if isinstance(budget, numbers.Real) and not isinstance(budget, bool):
        return repr(float(budget))
    raise InputError(f"the budget is {budget!r}; give an amount, or a string such as '30%' or '1.25mst'")


@contextmanager
def native_arguments(
    options: Mapping[str, Any], instance: Instance
) -> Iterator[tuple[dict[str, Any], Callable[..., object] | None]]:
    """The keywords and the progress callback as the native module takes them, for one call."""
    keywords = dict(options)
    progress = keywords.pop("progress", None)
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}; give a function of one Progress")
    for key in ("start", "audit"):
        if keywords.get(key) is not None:
            keywords[key] = links_of(keywords[key], instance)
    if isinstance(keywords.get("without"), str):
        keywords["without"] = keywords["without"].split(",")
    has_own_code = any(keywords.get(key) for key in OWN_CODE)
    with adapted(keywords, instance._stop_of_label if has_own_code else {}) as keywords:
        yield keywords, progress and (lambda *figures: progress(Progress(*figures)) is True)
