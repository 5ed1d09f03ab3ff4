"""What a cut family is shown, what it returns, and how the engine calls it."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from .._native import SolverError
from ._problem import Problem

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

Terms: TypeAlias = Mapping[int, float] | Iterable[tuple[int, float]]


@dataclass(frozen=True, eq=False)
class Point:
    """A solution of the LP at one node of the search. Its arrays are read-only.

    Attributes:
        x: How much of each link is built, from 0 to 1.
        excess: θ for each of `problem.groups`.
        built, excluded: Per link, what this node has decided. A cut that relies on them must be local.
        depth: 0 at the root.
    """

    problem: Problem
    x: NDArray[numpy.float64]
    excess: NDArray[numpy.float64]
    built: NDArray[numpy.bool_]
    excluded: NDArray[numpy.bool_]
    depth: int


class Cut:
    """The inequality Σ a·x + Σ b·θ ≥ rhs. For ≤, negate every number.

    Args:
        links: {link: a}, or pairs (link, a), in which a link may repeat.
        excess: The same for the groups and b.
        local: Whether the cut holds only for the designs that keep to `Point.built` and `Point.excluded`.
    """

    def __init__(self, rhs: float, links: Terms = (), excess: Terms = (), local: bool = False) -> None:
        self.rhs = float(rhs)
        self.links = _terms(links)
        self.excess = _terms(excess)
        self.local = bool(local)

    def violation(self, point: Point) -> float:
        """By how much the left side falls short at `point`; positive if the cut is violated."""
        in_x = sum(factor * point.x[link] for link, factor in self.links)
        return float(self.rhs - in_x - sum(factor * point.excess[group] for group, factor in self.excess))

    def __repr__(self) -> str:
        terms = [f"{factor:g} θ{group}" for group, factor in self.excess]
        terms += [f"{factor:g} x{link}" for link, factor in self.links]
        return f"<Cut {' + '.join(terms) or 0} >= {self.rhs:g}{', local' if self.local else ''}>"


def _terms(terms: Terms) -> list[tuple[int, float]]:
    listed = [(index, float(factor)) for index, factor in (terms.items() if isinstance(terms, Mapping) else terms)]
    if any(index < 0 for index, _ in listed):
        raise IndexError(f"a cut has a negative index: {listed}")
    return listed


class Family(ABC):
    """A rule for finding cuts. Each thread gets a shallow copy of it for each problem.

    Attributes:
        name: Names it in `cuts=` and in tables. By default, that of the class in lower case.
        needs_single_pairs: Whether each pair needs a θ of its own, which makes the LP larger.
        allows_closed_stops: Whether the cuts hold where routes may not pass some stops. If not, it does not run there.
        supports: The extensions under which the cuts hold: "directed", "fallback", "price" and "rules". It does not run
            under another.
    """

    name: str = ""
    needs_single_pairs: bool = False
    allows_closed_stops: bool = False
    supports: Collection[str] = ()

    def prepare(self, problem: Problem) -> None:  # noqa: B027 (most families need none)
        """Called once for each problem, before `separate`. Keep in `self` whatever does not depend on the point."""

    @abstractmethod
    def separate(self, point: Point) -> Iterable[Cut]:
        """Returns or yields cuts. Each must hold for every feasible design; those that `point` meets are dropped."""


def _declared(supports: object) -> list[str]:
    names = [supports] if isinstance(supports, str) else supports
    is_declaration = isinstance(names, list | tuple | set | frozenset) and all(isinstance(name, str) for name in names)
    return list(names) if is_declaration else []  # type: ignore[call-overload]


class _Adapter:
    """A family in the form that the native module calls."""

    def __init__(self, family: Family) -> None:
        if isinstance(family, type) and issubclass(family, Family):
            family = family()
        if not isinstance(family, Family):
            raise TypeError(f"a family must derive from gorg.cuts.Family, unlike {family!r}")
        if callable(family.needs_single_pairs) or callable(family.allows_closed_stops):
            raise TypeError("needs_single_pairs and allows_closed_stops must be True or False, not methods")
        self.family = family
        self.name = family.name or type(family).__name__.lower()
        self.needs_single_pairs = bool(family.needs_single_pairs)
        self.allows_closed_stops = bool(family.allows_closed_stops)
        # A family that is older than the extensions may use that name for something else.
        self.supports = _declared(family.supports)
        self.error: BaseException | None = None

    def start(self, lists: Mapping[str, Any]) -> Callable[..., list[Any]]:
        from numpy import frombuffer

        problem, family = Problem(lists), copy.copy(self.family)
        with self._keeping_the_error():
            family.prepare(problem)

        def separate(x: bytes, excess: bytes, built: bytes, excluded: bytes, depth: int) -> list[Any]:
            values = frombuffer(x), frombuffer(excess), frombuffer(built, bool), frombuffer(excluded, bool)
            with self._keeping_the_error():
                cuts = list(family.separate(Point(problem, *values, depth)) or ())
                for cut in cuts:
                    if not isinstance(cut, Cut):
                        raise TypeError(f"separate must give objects of gorg.cuts.Cut, not {cut!r}")
            return [(cut.links, cut.excess, cut.rhs, cut.local) for cut in cuts]

        return separate

    @contextmanager
    def _keeping_the_error(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.error = self.error or error
            raise


@contextmanager
def adapted(families: Family | Iterable[Family]) -> Iterator[list[_Adapter]]:
    """The adapters for one native call. If a family raises, its own traceback becomes the cause of the call's error."""
    adapters = [_Adapter(family) for family in (families if isinstance(families, Iterable) else [families])]
    try:
        yield adapters
    except SolverError as error:
        error.__cause__ = next((adapter.error for adapter in adapters if adapter.error), None)
        raise
