"""The root's relaxation, for those who want to see why a bound is weak."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from . import _conversions, _native
from ._instance import Instance
from ._native import InputError

Arcs: TypeAlias = dict[tuple[Hashable, Hashable], float]
"""A share for each (from, to). Links side by side add up."""


class Relaxation:
    """What `relax` returns. A notebook draws its x.

    Attributes:
        lower_bound: No design is better than this. It is the higher of the next two.
        cut_lp_bound, tree_bound: The bounds of the cut LP and of the tree relaxation, or None if that has not run.
        is_converged: False if a limit came first. The bounds hold all the same.
        x: For each `Link` of the instance, how much of it is built.
        reduced_costs: For each `Link`, by how much a design is worse than the bound if it has the link, or where that
            is negative, if it lacks the link.
    """

    def __init__(self, instance: Instance, native: _native.Relaxation) -> None:
        self.instance = instance
        self._native = native
        self.lower_bound, self.cut_lp_bound, self.tree_bound, self.is_converged, self.budget, self.seconds = (
            native.figures()
        )
        x, reduced_costs = native.by_link()
        self.x = dict(zip(instance.links, x, strict=True))
        self.reduced_costs = dict(zip(instance.links, reduced_costs, strict=True))

    @cached_property
    def flows(self) -> dict[tuple[Hashable, Hashable], Arcs]:
        """For each pair of `Instance.demand`, the share of its passengers that goes from one stop to the next."""
        return {pair: self._by_ends(arcs) for pair, arcs in self._flows.items()}

    @cached_property
    def trees(self) -> dict[Hashable, Arcs]:
        """For each stop with a tree of shortest routes, the share that each (from, to) has in that."""
        return {stop: self._by_ends(arcs) for stop, arcs in self._trees.items()}

    def to_frame(self) -> Any:
        """One row for each link of the instance, with its x and its reduced_cost."""
        frame = _conversions.optional_module("pandas").DataFrame(self.instance.links)
        frame["x"], frame["reduced_cost"] = self._native.by_link()
        return frame

    def to_svg(self, *, pair: tuple[Hashable, Hashable] | None = None, tree: Hashable | None = None) -> str:
        """The map of x, or else of the flow of a `pair` or of the `tree` of a stop."""
        if pair is None and tree is None:
            return self._native.svg(None, f"The relaxation, with a bound of {self.lower_bound:.7g}")
        if pair is None:
            arcs, heading = self._trees.get(tree), f"The tree of {tree}"
        else:
            turned = None if self.instance.is_directed else self._flows.get((pair[1], pair[0]))
            arcs, heading = self._flows.get(pair, turned), f"The flow from {pair[0]} to {pair[1]}"
        if arcs is None:
            raise InputError(f"{tree if pair is None else pair!r} has no demand, and so no routes")
        shares = [0.0] * len(self.instance.links)
        for link, _, share in arcs:
            shares[link] += share
        return self._native.svg(shares, heading)

    def __repr__(self) -> str:
        in_part = sum(0.01 < x < 0.99 for x in self.x.values())
        return f"<gorg.Relaxation: lower bound {self.lower_bound:.7g}, {in_part} links built in part>"

    def _repr_svg_(self) -> str:
        return self.to_svg()

    @cached_property
    def _flows(self) -> dict[tuple[Hashable, Hashable], list[tuple[int, int, float]]]:
        stops, demand = self.instance.stops, self.instance.demand
        flows: dict[tuple[Hashable, Hashable], list[tuple[int, int, float]]] = {pair: [] for pair in demand}
        # Passengers with different fallbacks are one pair here.
        for (one, other, amount), arcs in zip(
            self.instance._native.demand(), _asked(self._native.flows()), strict=True
        ):
            pair = stops[one], stops[other]
            flows[pair] += [(link, tail, share * amount / demand[pair]) for link, tail, share in arcs]
        return flows

    @cached_property
    def _trees(self) -> dict[Hashable, list[tuple[int, int, float]]]:
        return {
            stop: arcs for stop, arcs in zip(self.instance.stops, _asked(self._native.trees()), strict=True) if arcs
        }

    def _by_ends(self, arcs: Sequence[tuple[int, int, float]]) -> Arcs:
        shares: Arcs = {}
        for index, tail, share in arcs:
            link = self.instance.links[index]
            ends = (
                (link.source, link.target) if link.source == self.instance.stops[tail] else (link.target, link.source)
            )
            shares[ends] = shares.get(ends, 0.0) + share
        return shares


def _asked(routes: list[list[tuple[int, int, float]]]) -> list[list[tuple[int, int, float]]]:
    if not routes:
        raise InputError("flows and trees were not kept; call relax with routes=True")
    return routes
