"""An exact solver for public transport network design.

Given stops, candidate links, demand and a budget, `solve` finds the network of least total travel and proves it.

>>> import gorg
>>> result = gorg.solve(gorg.Instance.read("orbweb:3x4:unit:1,1"), budget="1.5star")
>>> result.status
'optimal'

An `Instance` comes from files, a generator, a NetworkX graph or data frames. `gorg.cuts` is where a cut family of
your own starts. The log goes to the logger "gorg", and notices about the input are warnings of the class `Notice`.
"""

from . import cuts
from ._certificate import Verified, verify
from ._frontier import Frontier
from ._instance import Instance, Link
from ._log import Notice
from ._native import VERSION, AuditError, CertificateError, CheckError, InputError, SolverError
from ._options import Progress
from ._planning import Assignment, LinePlan, assign, lines
from ._relaxation import Relaxation
from ._result import Result
from ._schedule import Schedule
from ._solving import ExportedModel, evaluate, export, frontier, relax, schedule, solve, spanner

__version__ = VERSION

__all__ = [
    "Assignment",
    "AuditError",
    "CertificateError",
    "CheckError",
    "ExportedModel",
    "Frontier",
    "InputError",
    "Instance",
    "LinePlan",
    "Link",
    "Notice",
    "Progress",
    "Relaxation",
    "Result",
    "Schedule",
    "SolverError",
    "Verified",
    "assign",
    "cuts",
    "evaluate",
    "export",
    "frontier",
    "lines",
    "relax",
    "schedule",
    "solve",
    "spanner",
    "verify",
]
