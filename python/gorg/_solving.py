"""The calls that find or measure designs. Each takes an `Instance`, or what `Instance.read` takes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._designs import Design, links_of
from ._executor import with_tasks
from ._frontier import Frontier
from ._instance import Instance, Path, as_instance
from ._native import InputError
from ._network import number
from ._options import (
    Engine,
    ExportOptions,
    FrontierOptions,
    Rules,
    SolveOptions,
    budget_text,
    native_arguments,
    optional_budget_text,
)
from ._relaxation import Relaxation
from ._result import Result
from ._schedule import Schedule

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ExportedModel(NamedTuple):
    """What `export` has written."""

    title: str
    columns: int
    rows: int
    nonzeros: int


def solve(instance: Instance | Path, budget: float | str | None = None, **options: Unpack[SolveOptions]) -> Result:
    """Finds the design of least total travel within `budget`, and proves it.

    Other threads run meanwhile. A limit, or Ctrl-C, returns the best design so far with a valid bound.

    Args:
        budget: An amount, or a string such as "30%" (of the cost of all links), "1.25mst" or "1.1min".
        price: Minimise the travel plus this many times the building cost. The budget is then optional.
        require, forbid: A project's name or a link's id, or a list of them.
        rule: A linear condition on such names, such as "a + b <= 1", or a list of them.
        limit: The most that the new links may take of each resource, such as {"land": 12}.
        time_limit, gap, node_limit, memory_limit, threads, seed: The limits, as for the command.
        progress: A function of one `Progress`. It stops the solve by returning True.
        connect_all, max_detour, symmetric: Further conditions on the design.
        start, audit: A design to start from, or to hold each step of the search against; see `evaluate`.
        cuts, grouping, without, families: The search; `families` lists cut families of your own.
        heuristic, branching: Functions of one `gorg.cuts.Point` that propose a design, and a link to branch on.
        method, solver, presolve: A MILP model in its place, such as method="milp2" with solver="scip".
        alternatives: Also solve with each project forced in or out, in half of the time; see `Result.alternatives`.
        certificate: A file for a proof of the result, which `verify` checks.
        checkpoint, checkpoint_every, resume, split, shard, share: Saving and splitting a long search.
        executor, workers: A `concurrent.futures.Executor` to search subtrees on, and how many it can run at once.
    """
    instance = _with_demand(instance, options)
    with with_tasks(options, instance) as own, native_arguments(own, instance) as (keywords, progress):
        outcome = _native.solve(instance._native, optional_budget_text(budget, options), keywords, progress)
    return Result(instance, outcome)


def relax(
    instance: Instance | Path,
    budget: float | str | None = None,
    *,
    routes: bool = False,
    **options: Unpack[FrontierOptions],
) -> Relaxation:
    """Solves the root of the search to convergence, without presolve and without a design.

    It takes the conditions, the limits and the cut families of `solve`. With `routes`, the result also has each pair's
    flows and each stop's tree.
    """
    instance = _with_demand(instance, options)
    with native_arguments(options, instance) as (keywords, progress):
        native = _native.relax(instance._native, optional_budget_text(budget, options), routes, keywords, progress)
    return Relaxation(instance, native)


def spanner(instance: Instance | Path, stretch: float, *, greedy: bool = False, **options: Unpack[Engine]) -> Result:
    """Finds the cheapest design in which no two stops are over `stretch` times as far apart as in the whole network.

    With `greedy`, it returns a good one at once and without a proof. It takes the limits of `solve`.
    """
    instance = as_instance(instance)
    with native_arguments(options, instance) as (keywords, progress):
        return Result(instance, _native.spanner(instance._native, stretch, greedy, keywords, progress))


def frontier(
    instance: Instance | Path, points: int = 10, *, pareto: bool = False, **options: Unpack[FrontierOptions]
) -> Frontier:
    """Solves for `points` budgets, from the least feasible one to the largest useful one.

    With `pareto`, it finds every budget at which travel falls. The limits of `solve` hold for each budget.
    """
    instance = _with_demand(instance, options)
    with native_arguments(options, instance) as (keywords, progress):
        return Frontier(
            instance, _native.frontier(instance._native, None if pareto else max(points, 0), keywords, progress)
        )


def schedule(
    instance: Instance | Path,
    budgets: Iterable[float | str],
    weights: Iterable[float] | None = None,
    **options: Unpack[FrontierOptions],
) -> Schedule:
    """Decides what to build when: one design for each period, each containing the one before.

    It minimises the weighted sum of the periods' travel. The conditions of `solve` hold in every period, and its limits
    for the whole call.

    Args:
        budgets: For each period, what may be spent in it and all before it.
        weights: How much each period counts, such as its length in years. By default 1 each.
    """
    instance = _with_demand(instance, options)
    texts = budgets.split(",") if isinstance(budgets, str) else [budget_text(budget) for budget in budgets]
    numbers = [] if weights is None else [number(weight, lambda: "a weight") for weight in weights]
    with native_arguments(options, instance) as (keywords, progress):
        return Schedule(instance, _native.schedule(instance._native, texts, numbers, keywords, progress))


def evaluate(
    instance: Instance | Path,
    design: Design | Schedule | None = None,
    *,
    existing: bool = False,
    **rules: Unpack[Rules],
) -> Result:
    """Says what `design` builds and gains, without a search.

    Args:
        design: A `Result`, a solution file, a `Schedule`, or a list of what is new: each a project's name, a `Link`,
            an entry of `to_build`, (u, v) or a multigraph's (u, v, key). The existing links are added.
            By default, all links.
        existing: Measure today's network instead.
        price, require, forbid, rule, limit: What to judge it by; see `solve`.
    """
    instance = _for_rules(instance, rules)
    if existing and design is not None:
        raise InputError("give a design or existing=True, not both")
    if isinstance(design, Schedule):
        if not design.periods:
            raise InputError(f"there is no schedule: {design.explanation or design.status}")
        design = design.periods[-1]
    links = list(range(0 if existing else len(instance.links))) if design is None else links_of(design, instance)
    return Result(instance, _native.evaluate(instance._native, links, dict(rules)))


def export(
    instance: Instance | Path, budget: float | str | None, path: Path, **options: Unpack[ExportOptions]
) -> ExportedModel:
    """Writes a MILP model as an .mps or .lp file, for another solver.

    Args:
        method: "milp2", with one flow per source, "milp1", with one per pair, or "milp3", the tree formulation.
        presolve: Write only what gorg's presolve leaves of the problem.
        cuts: The valid inequalities: "all", "none", "general" or "orbweb".
        connect_all, max_detour, symmetric, price, require, forbid, rule, limit: As for `solve`.
    """
    instance = _with_demand(instance, options)
    return ExportedModel(*_native.export(instance._native, optional_budget_text(budget, options), path, dict(options)))


def _for_rules(instance: Instance | Path, options: Mapping[str, Any]) -> Instance:
    """Files are read with the links and the columns that the rules name."""
    if not isinstance(instance, str | os.PathLike):
        return as_instance(instance)
    keep_links, resources = _native.needs_of_rules(dict(options))
    return Instance.read(instance, keep_links=keep_links, resources=resources)


def _with_demand(instance: Instance | Path, options: Mapping[str, Any]) -> Instance:
    """Without demand or a condition, building nothing would be called optimal."""
    instance = _for_rules(instance, options)
    if instance._native.pair_count == 0 and not (options.get("connect_all") or options.get("max_detour")):
        raise InputError("the instance has no demand; give some, or look for a spanner")
    return instance
