"""A cut family, and what it returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

from ._point import Point
from ._problem import Problem

Terms: TypeAlias = Mapping[int, float] | Iterable[tuple[int, float]]
TreeTerms: TypeAlias = Mapping[tuple[int, int], float] | Iterable[tuple[tuple[int, int], float]]


class Cut:
    """The inequality Σ a·x + Σ b·θ ≥ rhs. For ≤, negate every number.

    Args:
        links: {link: a}, or pairs (link, a), in which a link may repeat.
        excess: The same for the groups and b.
        local: Whether the cut holds only for the designs that keep to `Point.built` and `Point.excluded`.
        trees: {(root, arc): c} for terms c·w, which a family that `uses_trees` has in place of those in θ.
    """

    def __init__(
        self, rhs: float, links: Terms = (), excess: Terms = (), local: bool = False, trees: TreeTerms = ()
    ) -> None:
        self.rhs = float(rhs)
        self.links = _terms(links)
        self.excess = _terms(excess)
        self.local = bool(local)
        listed = trees.items() if isinstance(trees, Mapping) else trees
        self.trees = [((int(root), int(arc)), float(factor)) for (root, arc), factor in listed]

    def violation(self, point: Point) -> float:
        """By how much the left side falls short at `point`; positive if the cut is violated."""
        in_x = sum(factor * point.x[link] for link, factor in self.links)
        in_w = sum(factor * point.trees[root][arc] for (root, arc), factor in self.trees)
        return float(self.rhs - in_x - in_w - sum(factor * point.excess[group] for group, factor in self.excess))

    def __repr__(self) -> str:
        terms = [f"{factor:g} θ{group}" for group, factor in self.excess]
        terms += [f"{factor:g} x{link}" for link, factor in self.links]
        terms += [f"{factor:g} w{place}" for place, factor in self.trees]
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
        uses_trees: Whether the cuts have terms in w. The tree relaxation then bounds every node. The cuts must hold
            however ties between routes are broken, as long as each part of a route is the route between its ends.
        allows_closed_stops: Whether the cuts hold where routes may not pass some stops. If not, it does not run there.
        supports: The extensions under which the cuts hold: "directed", "fallback", "price" and "rules". It does not run
            under another.
    """

    name: str = ""
    needs_single_pairs: bool = False
    uses_trees: bool = False
    allows_closed_stops: bool = False
    supports: Collection[str] = ()

    def prepare(self, problem: Problem) -> None:  # noqa: B027 (most families need none)
        """Called once for each problem, before `separate`. Keep in `self` whatever does not depend on the point."""

    @abstractmethod
    def separate(self, point: Point) -> Iterable[Cut]:
        """Returns or yields cuts. Each must hold for every feasible design; those that `point` meets are dropped."""
