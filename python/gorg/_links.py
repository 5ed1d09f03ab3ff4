"""Hands the attributes of the user's edges to the native module, which reads them as it does the columns of a file."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ._network import Edge, Field, Network, is_missing, required_name

if TYPE_CHECKING:
    from ._native import _Lines, _Point

_ROLE_OF_KEYWORD = {"existing": "built"}


class Table(NamedTuple):
    columns: list[str]
    own_columns: int
    """The others hold what the user's functions give."""
    rows: str
    """A list in JSON, with a list of values for each edge."""
    lines: list[_Lines]
    labels: list[str]
    ends: list[tuple[int, int]] | None
    is_graph: bool
    is_directed: bool
    is_map: bool


class Origin(NamedTuple):
    """Where a link came from."""

    row: int | None
    """Its place among the edges. A link that only attaches a stop has none."""
    back_row: int | None
    """That of its way back, where each direction was an edge."""
    piece: list[_Point]
    """Its line, if it is only a part of its edge."""


def table_of(
    network: Network, index_of: Mapping[Hashable, int], fields: Mapping[str, Field]
) -> tuple[Table, dict[str, str]]:
    """The table, and the header of each role that one of `fields` names."""
    edges = network.edges
    names = [name for name in dict.fromkeys(name for edge in edges for name in edge.attributes) if name != "geometry"]
    # NetworkX's own name for a length comes before any travel time.
    if fields["length"] is None and "weight" in names and not {"length", "distance"} & {str(n).lower() for n in names}:
        fields = {**fields, "length": "weight"}
    functions = {keyword: field for keyword, field in fields.items() if callable(field)}
    headers = {
        _ROLE_OF_KEYWORD.get(keyword, keyword): f"{keyword}="
        if keyword in functions
        else str(required_name(keyword, field, names))
        for keyword, field in fields.items()
        if field is not None
    }
    rows = [
        [_plain(edge.attributes.get(name)) for name in names]
        + [_plain(function(edge.attributes)) for function in functions.values()]
        for edge in edges
    ]
    is_graph = network.frame is None
    table = Table(
        columns=[str(name) for name in names] + [f"{keyword}=" for keyword in functions],
        own_columns=len(names),
        rows=json.dumps(rows, ensure_ascii=False),
        lines=[edge.lines for edge in edges],
        labels=[_label(edge) for edge in edges],
        ends=None if network.has_places_as_ids else [(index_of[edge.source], index_of[edge.target]) for edge in edges],
        is_graph=is_graph,
        is_directed=network.is_directed,
        is_map=any(edge.lines for edge in edges) or (is_graph and network.crs is not None),
    )
    return table, headers


def _label(edge: Edge) -> str:
    return f"row {edge.key!r}" if edge.source is None else f"the link from {edge.source!r} to {edge.target!r}"


def _plain(value: Any) -> bool | int | float | str | None:
    if value is None or isinstance(value, str | int):
        return value
    if is_missing(value) or hasattr(value, "geom_type"):
        return None
    if type(value).__name__ in ("bool", "bool_"):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    return str(value)
