"""The calls that find or measure designs. Each takes an `Instance`, or what `Instance.read` takes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._frontier import Frontier
from ._instance import Instance, Path, as_instance
from ._native import InputError
from ._options import Engine, ExportOptions, FrontierOptions, SolveOptions, budget_text, native_arguments
from ._result import Design, Result, links_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ExportedModel(NamedTuple):
    """What `export` has written."""

    title: str
    columns: int
    rows: int
    nonzeros: int


def solve(instance: Instance | Path, budget: float | str, **options: Unpack[SolveOptions]) -> Result:
    """Finds the design of least total travel within `budget`, and proves it.

    Other threads run meanwhile. A limit, or Ctrl-C, returns the best design so far with a valid bound.

    Args:
        budget: An amount, or a string such as "30%" (of the cost of all links), "1.25mst" or "1.1min".
        time_limit, gap, node_limit, memory_limit, threads, seed: The limits, as for the command.
        progress: A function of one `Progress`. It stops the solve by returning True.
        connect_all, max_detour, symmetric: Further conditions on the design.
        start, audit: A design to start from, or to hold each step of the search against; see `evaluate`.
        method, cuts, grouping, without, families: The solver; `families` lists cut families of your own.
        checkpoint, checkpoint_every, resume, split, shard, share: Saving and splitting a long search.
    """
    instance = _with_demand(instance, options)
    with native_arguments(options, instance) as (keywords, progress):
        return Result(instance, _native.solve(instance._native, budget_text(budget), keywords, progress))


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


def evaluate(instance: Instance | Path, design: Design | None = None, *, existing: bool = False) -> Result:
    """Says what `design` builds and gains, without a search.

    Args:
        design: A `Result`, a solution file, or a list of new links: each a `Link`, an entry of `to_build`, (u, v) or
            a multigraph's (u, v, key). The existing links are added. By default, all links.
        existing: Measure today's network instead.
    """
    instance = as_instance(instance)
    if existing and design is not None:
        raise InputError("give a design or existing=True, not both")
    links = list(range(0 if existing else len(instance.links))) if design is None else links_of(design, instance)
    return Result(instance, _native.evaluate(instance._native, links))


def export(
    instance: Instance | Path, budget: float | str, path: Path, **options: Unpack[ExportOptions]
) -> ExportedModel:
    """Writes one of the paper's MILP models as an .mps or .lp file, for another solver.

    Args:
        method: "milp2", with one flow per source, or "milp1", with one per pair.
        cuts: The valid inequalities: "all", "none", "general" or "orbweb".
        connect_all, max_detour, symmetric: Further conditions on the design.
    """
    instance = _with_demand(instance, options)
    return ExportedModel(*_native.export(instance._native, budget_text(budget), path, dict(options)))


def _with_demand(instance: Instance | Path, options: Mapping[str, Any]) -> Instance:
    """Without demand or a condition, building nothing would be called optimal."""
    instance = as_instance(instance)
    if instance._native.pair_count == 0 and not (options.get("connect_all") or options.get("max_detour")):
        raise InputError("the instance has no demand; give some, or look for a spanner")
    return instance
