"""The problem as a cut family sees it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .. import _native

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


def _array(values: Any, kind: type, width: int | None = None) -> NDArray[Any]:
    import numpy

    array: NDArray[Any] = numpy.array(values, dtype=kind).reshape((-1,) if width is None else (-1, width))
    array.flags.writeable = False
    return array


class Problem:
    """A presolved problem. Its stops and links are numbered from 0, and are not those of the instance.

    It has no pairs and an infinite budget when the solver looks for a spanner, or for the least feasible budget.

    Attributes:
        stop_count: The number of stops.
        stop_ids, link_ids: Your ids of its stops and links, or None for one without. A stop or link that presolve has
            made of several has the id of one of them.
        links: The two ends of each link. A link's index is that of its x.
        lengths, costs, built: Per link. One that is built is in every design, and costs nothing.
        is_directed, one_way: Whether pairs are ordered, and per link whether it leads only from its first end.
        bundles: Per link, the first of the links that are built together with it.
        pairs: The two ends of each pair with demand.
        demand, pair_distances: Per pair, its passengers and its distance in the whole network.
        fallbacks: Per pair, what it travels at most; infinite if it needs a route.
        groups: Per θ, the range of its pairs. With `Family.needs_single_pairs`, group k is pair k.
        budget: The most that a design may cost.
        closed: Per stop, whether routes may only begin or end there.
        communities: Per stop, a number that it shares with the stops that every design connects it to, or None.
        detour_limits: (one stop, another, the greatest distance between them).
        connects_all, forces_tree: Whether every feasible design connects all stops, and whether it is a tree.
    """

    def __init__(self, lists: Mapping[str, Any], stop_of_label: Mapping[str, Hashable]) -> None:
        links, pairs = lists["links"], lists["pairs"]
        self.stop_count: int = len(lists["closed"])
        self.stop_ids: list[Hashable] = [stop_of_label.get(label, label) for label in lists["stop_ids"]]
        self.link_ids: list[str | None] = lists["link_ids"]
        self.links: NDArray[numpy.int_] = _array([link[:2] for link in links], int, 2)
        self.lengths: NDArray[numpy.float64] = _array([link[2] for link in links], float)
        self.costs: NDArray[numpy.float64] = _array([link[3] for link in links], float)
        self.built: NDArray[numpy.bool_] = _array([link[4] for link in links], bool)
        self.is_directed: bool = lists["is_directed"]
        self.one_way: NDArray[numpy.bool_] = _array([link[5] for link in links], bool)
        self.bundles: NDArray[numpy.int_] = _array(lists["bundles"], int)
        self.pairs: NDArray[numpy.int_] = _array([pair[:2] for pair in pairs], int, 2)
        self.demand: NDArray[numpy.float64] = _array([pair[2] for pair in pairs], float)
        self.fallbacks: NDArray[numpy.float64] = _array([pair[3] for pair in pairs], float)
        self.pair_distances: NDArray[numpy.float64] = _array(lists["pair_distances"], float)
        self.groups: list[range] = [range(*group) for group in lists["groups"]]
        self.budget: float = lists["budget"]
        self.closed: NDArray[numpy.bool_] = _array(lists["closed"], bool)
        self.communities: list[int | None] = lists["communities"]
        self.detour_limits: list[tuple[int, int, float]] = lists["detour_limits"]
        self.connects_all: bool = lists["connects_all"]
        self.forces_tree: bool = lists["forces_tree"]
        self._paths: _native.Paths = lists["paths"]

    def arcs(self, stop: int) -> list[tuple[int, int]]:
        """(neighbour, link) for each link that passengers can take from `stop`."""
        return self._arcs[stop]

    def arc(self, link: int, tail: int) -> int:
        """The number of `link` in the direction that leaves `tail`: 2 · link from its first end, and else one more."""
        return 2 * link + int(self.links[link][0] != tail)

    def pair(self, one: int, other: int) -> int | None:
        """The index of the pair of two stops, or None if they have no demand."""
        return self._pair_of.get(self._ordered(one, other))

    def distance(self, one: int, other: int, without: Iterable[int] = ()) -> float:
        """The distance between two stops if all links but those `without` are built; infinite if there is no route."""
        return self._paths.distances(one, other, list(without))[0]

    def distances(self, stop: int, without: Iterable[int] = ()) -> NDArray[numpy.float64]:
        """The same from `stop` to every stop."""
        return _array(self._paths.distances(stop, None, list(without)), float)

    @cached_property
    def _arcs(self) -> list[list[tuple[int, int]]]:
        arcs: list[list[tuple[int, int]]] = [[] for _ in range(self.stop_count)]
        for link, (one, other) in enumerate(self.links.tolist()):
            arcs[one].append((other, link))
            if not self.one_way[link]:
                arcs[other].append((one, link))
        return arcs

    @cached_property
    def _pair_of(self) -> dict[tuple[int, int], int]:
        return {self._ordered(*ends): index for index, ends in enumerate(self.pairs.tolist())}

    def _ordered(self, one: int, other: int) -> tuple[int, int]:
        return (one, other) if self.is_directed or one < other else (other, one)
