"""Verifies the certificates that `solve` writes."""

from __future__ import annotations

import json
import math
import os
from typing import NamedTuple

from . import _native
from ._instance import Instance, Path, as_instance


class Verified(NamedTuple):
    """What a certificate proves, and of which question. Without a design, its figures and the gap are infinite."""

    routing_cost: float
    building_cost: float
    objective_value: float
    lower_bound: float
    gap: float
    infeasible: bool
    budget: float | None
    rules: list[str]
    connect_all: bool
    symmetric: bool
    fallback: str | None
    price: float | None = None


def verify(instance: Instance | Path, certificate: Path, *, time_limit: float | None = None) -> Verified:
    """Checks a certificate with none of the solver's code, and that it is about `instance`.

    The certificate holds the budget and the conditions, so see whether the result has those that you mean.

    Raises:
        CertificateError: It is damaged, does not prove what it claims, or is about another instance.
    """
    if isinstance(instance, str | os.PathLike):
        keep_links, resources = _native.needs_of_certificate(certificate)
        instance = Instance.read(instance, keep_links=keep_links, resources=resources)
    keys = json.loads(_native.verify(as_instance(instance)._native, certificate, {"time_limit": time_limit}))
    for figure in ("routing_cost", "building_cost", "objective_value", "lower_bound", "gap"):
        keys[figure] = math.inf if keys[figure] is None else keys[figure]
    return Verified(**keys)
