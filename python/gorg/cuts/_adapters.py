"""The user's families, heuristic and branching rule in the form that the native module calls."""

from __future__ import annotations

import copy
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from .._native import InputError, SolverError
from ._family import Cut, Family
from ._point import Point, point_of
from ._problem import Problem

OWN_CODE = ("families", "heuristic", "branching")
"""The keywords that take the user's code."""


class _Adapter:
    def __init__(self, stop_of_label: Mapping[str, Hashable]) -> None:
        self.stop_of_label = stop_of_label
        self.error: BaseException | None = None

    @contextmanager
    def _keeping_the_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.error = self.error or error
            raise


class _FamilyAdapter(_Adapter):
    def __init__(self, family: Family, stop_of_label: Mapping[str, Hashable]) -> None:
        super().__init__(stop_of_label)
        if isinstance(family, type) and issubclass(family, Family):
            family = family()
        if not isinstance(family, Family):
            raise TypeError(f"a family must derive from gorg.cuts.Family, unlike {family!r}")
        if any(map(callable, (family.needs_single_pairs, family.uses_trees, family.allows_closed_stops))):
            raise TypeError("needs_single_pairs, uses_trees and allows_closed_stops must be True or False, not methods")
        self.family = family
        self.name = family.name or type(family).__name__.lower()
        self.needs_single_pairs = bool(family.needs_single_pairs)
        self.uses_trees = bool(family.uses_trees)
        self.allows_closed_stops = bool(family.allows_closed_stops)
        self.supports = [family.supports] if isinstance(family.supports, str) else list(family.supports)

    def start(self, lists: Mapping[str, Any]) -> Callable[..., list[Any]]:
        problem, family = Problem(lists, self.stop_of_label), copy.copy(self.family)
        with self._keeping_the_error():
            family.prepare(problem)

        def separate(*parts: Any) -> list[Any]:
            with self._keeping_the_error():
                cuts = list(family.separate(point_of(problem, *parts)) or ())
                for cut in cuts:
                    if not isinstance(cut, Cut):
                        raise TypeError(f"separate must give objects of gorg.cuts.Cut, not {cut!r}")
            return [(cut.links, cut.excess, cut.trees, cut.rhs, cut.local) for cut in cuts]

        return separate


class _FunctionAdapter(_Adapter):
    def __init__(self, key: str, function: Callable[[Point], Any], stop_of_label: Mapping[str, Hashable]) -> None:
        super().__init__(stop_of_label)
        if not callable(function):
            raise InputError(f"{key} is {function!r}; give a function of one gorg.cuts.Point")
        self.function = function
        self.read: Callable[[Any], Any] = _links_of_design if key == "heuristic" else operator.index

    def start(self, lists: Mapping[str, Any]) -> Callable[..., Any]:
        problem = Problem(lists, self.stop_of_label)

        def ask(*parts: Any) -> Any:
            with self._keeping_the_error():
                advice = self.function(point_of(problem, *parts))
                return None if advice is None else self.read(advice)

        return ask


def _links_of_design(design: Iterable[Any]) -> list[int]:
    """From their indices, or from one flag per link."""
    import numpy

    items = numpy.array(list(design))
    return [operator.index(link) for link in (numpy.flatnonzero(items) if items.dtype == bool else items)]


@contextmanager
def adapted(options: Mapping[str, Any], stop_of_label: Mapping[str, Hashable]) -> Iterator[dict[str, Any]]:
    """`options` for one native call. If the user's code raises, its traceback becomes the cause of the call's error."""
    keywords = dict(options)
    families = keywords.get("families") or []
    adapters: list[_Adapter] = [
        _FamilyAdapter(family, stop_of_label) for family in (families if isinstance(families, Iterable) else [families])
    ]
    if "families" in keywords:
        keywords["families"] = list(adapters)
    for key in ("heuristic", "branching"):
        if keywords.get(key) is not None:
            keywords[key] = _FunctionAdapter(key, keywords[key], stop_of_label)
            adapters.append(keywords[key])
    try:
        yield keywords
    except SolverError as error:
        error.__cause__ = next((adapter.error for adapter in adapters if adapter.error), None)
        raise
