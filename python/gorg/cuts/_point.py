"""What a cut family, a heuristic or a branching rule is shown."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ._problem import Problem

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Point:
    """A solution of the LP at one node of the search. Its arrays are read-only.

    Attributes:
        x: How much of each link is built, from 0 to 1.
        excess: θ for each of `problem.groups`. A heuristic and a branching rule get none.
        built, excluded: Per link, what this node has decided. A cut that relies on them must be local.
        depth: 0 at the root.
        value: The LP's objective value.
        incumbent, incumbent_value: Per link, whether the best design so far has it, and that design's value. None and
            infinite without one. A cut must hold for worse designs too.
        trees: For a family that `uses_trees`, the w of each stop that has a tree, by `problem.arc`. In a design, w is 1
            where the shortest route from that stop to the arc's head ends with the arc.
    """

    problem: Problem
    x: NDArray[numpy.float64]
    excess: NDArray[numpy.float64]
    built: NDArray[numpy.bool_]
    excluded: NDArray[numpy.bool_]
    depth: int
    value: float = 0.0
    incumbent: NDArray[numpy.bool_] | None = None
    incumbent_value: float = math.inf
    trees: Mapping[int, NDArray[numpy.float64]] = field(default_factory=dict)


def point_of(
    problem: Problem,
    x: bytes,
    excess: bytes,
    built: bytes,
    excluded: bytes,
    depth: int,
    value: float,
    incumbent: bytes | None,
    incumbent_value: float,
    trees: Sequence[tuple[int, bytes]],
) -> Point:
    """From what the native module passes."""
    from numpy import frombuffer

    arrays = frombuffer(x), frombuffer(excess), frombuffer(built, bool), frombuffer(excluded, bool)
    design = None if incumbent is None else frombuffer(incumbent, bool)
    return Point(problem, *arrays, depth, value, design, incumbent_value, {root: frombuffer(w) for root, w in trees})
