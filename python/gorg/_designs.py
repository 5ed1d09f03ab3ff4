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
"""A result, a solution file, or new links: each a `Link`, an entry of `to_build`, (u, v) or (u, v, key)."""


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
    items = (part for item in design for part in (item.get("links", [item]) if isinstance(item, Mapping) else [item]))
    return [finder.find(item) for item in items]


class _Finder:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.keys = multigraph_keys(instance)
        self.between: dict[frozenset[Hashable], list[int]] = {}
        for index, link in enumerate(instance.links):
            self.between.setdefault(frozenset(link[:2]), []).append(index)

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
        parallel, lengths = self._parallel(one, other), self.instance._length_of_key
        fitting = [index for index in parallel if self.keys[index] == key]
        if len(fitting) == 1:
            return fitting[0]
        # An edge that was merged into another stands for the one of its length.
        own = next((edge for edge in [(one, other, key), (other, one, key)] if edge in lengths), None)
        return self._choose(one, other, own, lengths.get(own))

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
