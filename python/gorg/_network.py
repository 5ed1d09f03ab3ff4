"""Stops and links in the user's terms, before they become an instance. Graphs and frames are both read into this."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from ._native import InputError, flag_in

if TYPE_CHECKING:
    from ._native import _Lines

Attributes: TypeAlias = Mapping[Any, Any]
Field: TypeAlias = str | Callable[[Attributes], Any] | None
"""The name of an attribute or a column, or a function of all of them. None takes the usual name."""

# Those of frames of demand and of stops. The native module knows those of links.
_USUAL_NAMES = {
    "source": ["from", "source", "u", "origin", "from_node_id", "a_node"],
    "target": ["to", "target", "v", "destination", "to_node_id", "b_node"],
    "demand": ["demand", "trips", "passengers", "flow", "volume", "count"],
    "stop": ["id", "stop_id", "node_id", "osmid", "stop", "node"],
}


@dataclass
class Edge:
    """An edge of a graph or a row of a frame."""

    source: Hashable
    target: Hashable
    """Both are None for a line that meets the others by its geometry."""
    attributes: Attributes
    key: Hashable
    """What its graph or frame calls it."""
    lines: _Lines
    """Those of its geometry."""


@dataclass
class Network:
    nodes: dict[Hashable, Attributes]
    edges: list[Edge]
    name: str = ""
    is_directed: bool = False
    crs: str | None = None
    """The coordinate system of x and y."""
    has_places_as_ids: bool = False
    graph_attributes: Attributes = field(default_factory=dict)
    is_multigraph: bool = False
    frame: Any = None
    """The frame whose rows the edges are, if any."""


def is_missing(value: Any) -> bool:
    """Whether `value` is None, NaN, or one of pandas's and NumPy's marks for no value."""
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")
        or (isinstance(value, numbers.Real) and value != value)
    )


def usual_name(role: str, names: Collection[Any]) -> Any:
    """The one of `names` that is usual for `role`, in any case, or None."""
    spelt = {str(name).lower(): name for name in names}
    return next((spelt[usual] for usual in _USUAL_NAMES[role] if usual in spelt), None)


def required_name(role: str, name: Any, names: Collection[Any]) -> Any:
    """The `name` for `role`, which must be among the `names` that the links have."""
    if name is None or name not in names:
        listed = ", ".join(map(repr, list(names)[:20])) or "none"
        wanted = f"nothing for {role}" if name is None else f"no {name!r}"
        raise InputError(f"the links have {wanted}, only {listed}; name the right one with {role}=")
    return name


def number(value: Any, describe: Callable[[], str]) -> float:
    """`value` as a float. GraphML gives numbers as text."""
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{describe()} is {'missing' if is_missing(value) else repr(value)}; give a finite number")
    return result


def flag(value: Any, describe: Callable[[], str], default: bool) -> bool:
    """`value` as yes or no. Unlike `bool`, this takes "False" and NaN for what they mean."""
    text = "" if is_missing(value) else str(value).strip()
    meaning = flag_in(text) if text else default
    if meaning is None:
        raise InputError(f"{describe()} is {value!r}; give True or False")
    return meaning


def text(value: Any) -> str | None:
    return None if is_missing(value) else str(value) or None
