"""Finds the links that a user's design names."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

from ._conversions import multigraph_keys
from ._instance import Instance, Link, Path
from ._native import InputError
from ._result import Result

Design: TypeAlias = Result | Path | Iterable[Any]
"""A result, a solution file, or what is new: projects' names, `Link`s, entries of `to_build`, (u, v) or (u, v, key)."""


def links_of(design: Design, instance: Instance) -> list[int]:
    """The indices of the links that `design` names."""
    if isinstance(design, str | os.PathLike):
        return instance._native.read_design(design)
    if isinstance(design, Result):
        indices = design._outcome.links()
        if indices is None:
            raise InputError(f"the result has no design: {design.explanation or design.status}")
        if design.instance is instance:
            return indices
        design = design.new_links
    finder = _Finder(instance)
    return [index for item in design for index in finder.links(item)]


class _Finder:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.keys = multigraph_keys(instance)
        self.between: dict[frozenset[Hashable], list[int]] = {}
        for index, link in enumerate(instance.links):
            self.between.setdefault(frozenset(link[:2]), []).append(index)
        self.rows_of = [[instance._edge(row) for row in origin[:2]] for origin in instance._origins]
        self.split: dict[Hashable, dict[int | None, list[int]]] = {}
        for index, (link, origin) in enumerate(zip(instance.links, instance._origins, strict=True)):
            for edge in filter(None, self.rows_of[index] if origin.piece and not link.existing else []):
                ends = (edge.source, edge.target)
                for name in {ends, edge.key} | (set() if instance.one_way[index] else {ends[::-1]}):
                    pieces = self.split.setdefault(name, {}).setdefault(origin.row, [])
                    pieces += [] if index in pieces else [index]

    def links(self, item: Any) -> list[int]:
        project = item.get("project") if isinstance(item, Mapping) else item
        # The corridors of a timetable's projects lie beside each other, and differ in nothing but the name.
        if isinstance(item, Link) and item.project and self.instance._network is None:
            project = item.project
        if isinstance(project, str):
            return self.instance._native.links_of_project(project)
        return self.pieces(item) or [self.find(item)]

    def pieces(self, item: Any) -> list[int]:
        """Those of the user's edge `item`, if places have split it and no other link can be meant."""
        is_edge = isinstance(item, tuple | list) and all(isinstance(part, Hashable) for part in item)
        edges = list(self.split.get(tuple(item), {}).values()) if is_edge and not isinstance(item, Link) else []
        is_whole = len(edges) == 1 and len(item) == 2 and frozenset(item) in self.between
        return edges[0] if len(edges) == 1 and not is_whole else []

    def find(self, item: Any) -> int:
        if isinstance(item, Mapping) and {"from", "to"} <= item.keys():
            return self._choose(item["from"], item["to"], item.get("key"), item.get("length"))
        if isinstance(item, Link):
            return self._choose(item.source, item.target, item.key, item.length)
        if isinstance(item, tuple | list) and len(item) == 2:
            return self._choose(item[0], item[1], None, None)
        if isinstance(item, tuple | list) and len(item) == 3:
            return self._by_key(*item)
        raise TypeError(f"a design lists links such as (u, v), not {item!r}")

    def _parallel(self, one: Hashable, other: Hashable) -> list[int]:
        parallel = self.between.get(frozenset((one, other)), [])
        if not parallel:
            raise InputError(f"the instance has no link between {one!r} and {other!r}")
        parallel = [
            index for index in parallel if not self.instance.one_way[index] or self.instance.links[index].source == one
        ]
        if not parallel:
            raise InputError(f"the instance has a link from {other!r} to {one!r}, but none the other way")
        return parallel

    def _by_key(self, one: Hashable, other: Hashable, key: Any) -> int:
        """`key` is that of the user's multigraph or of `to_networkx`, in either direction, or an edge's attributes."""
        if isinstance(key, Mapping):
            return self._choose(one, other, None, key.get("length"))
        parallel = self._parallel(one, other)
        fitting = [index for index in parallel if self.keys[index] == key]
        for own in [(one, other, key), (other, one, key)]:
            if len(fitting) != 1:
                fitting = [index for index in parallel if any(edge and edge.key == own for edge in self.rows_of[index])]
                fitting = [index for index in fitting if not self.instance.links[index].existing] or fitting
        return fitting[0] if len(fitting) == 1 else self._choose(one, other, None, None)

    def _choose(self, one: Hashable, other: Hashable, key: Hashable, length: float | None) -> int:
        links, parallel = self.instance.links, self._parallel(one, other)
        with_key = [index for index in parallel if key is not None and links[index].key == key]
        for among in (with_key, parallel):
            for fitting in (
                among,
                [index for index in among if links[index].length == length],
                [index for index in among if not links[index].existing],
            ):
                if len(fitting) == 1:
                    return fitting[0]
        raise InputError(f"several links join {one!r} and {other!r}; name one of instance.links instead")
