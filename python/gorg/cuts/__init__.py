"""Cut families of your own: write one, check it, and measure what it is worth.

A cut is an inequality that every feasible design satisfies. It is written over x, which is 1 for a link that is
built, and θ, which is by how much a group of pairs is farther apart in the design than in the whole network.

Derive from `Family`, and give `examine` an object of your class and some cases. `gorg.solve(families=[...])` uses it.
"""

from .._native import Counterexample
from ._family import Cut, Family
from ._lab import Checked, Findings, check, examine
from ._point import Point
from ._problem import Problem

__all__ = ["Checked", "Counterexample", "Cut", "Family", "Findings", "Point", "Problem", "check", "examine"]
