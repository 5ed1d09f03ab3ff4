"""Reads NetworkX graphs and data frames. Neither library is imported here, so both stay optional."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from ._geometry import crs_text, lines_of
from ._native import InputError, end_columns
from ._network import Attributes, Edge, Network, is_missing, required_name, usual_name


def from_graph(graph: Any) -> Network:
    if not hasattr(graph, "is_multigraph"):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    listed = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    # NetworkX keeps the default values of GraphML apart from the nodes and edges.
    of_nodes, of_edges = (dict(graph.graph.get(key) or {}) for key in ("node_default", "edge_default"))
    return Network(
        nodes={node: of_nodes | dict(attributes) for node, attributes in graph.nodes(data=True)},
        edges=[
            Edge(edge[0], edge[1], of_edges | dict(edge[-1]), edge[:-1], lines_of(edge[-1].get("geometry")))
            for edge in listed
        ],
        name=str(graph.graph.get("name", "")),
        is_directed=graph.is_directed(),
        crs=crs_text(graph.graph.get("crs")),
        graph_attributes=dict(graph.graph),
        is_multigraph=graph.is_multigraph(),
    )


def columns_of(frame: Any) -> dict[Any, list[Any]]:
    """Each column and each named level of the index as a list, so that every value keeps its own type."""
    if not hasattr(frame, "columns") or not hasattr(frame, "index"):
        raise TypeError(f"expected a pandas DataFrame, not {type(frame).__name__}")
    if not frame.columns.is_unique:
        raise InputError(f"the frame has the column {frame.columns[frame.columns.duplicated()][0]!r} twice; keep one")
    levels = {name: frame.index.get_level_values(name).tolist() for name in frame.index.names if name is not None}
    return levels | {name: frame[name].tolist() for name in frame.columns}


def ids_in(columns: dict[Any, list[Any]], name: Any, frame: Any) -> list[Hashable]:
    for row, value in enumerate(columns[name]):
        if is_missing(value) or not isinstance(value, Hashable):
            raise InputError(
                f"row {frame.index[row]!r} has {value!r} in the column {name!r}; give a stop, or drop the row"
            )
    return columns[name]


def from_frames(links: Any, stops: Any, source: str | None, target: str | None) -> Network:
    columns = columns_of(links)
    geometry = getattr(links, "active_geometry_name", None)
    crs = getattr(links, "crs", None) or getattr(stops, "crs", None)
    if getattr(stops, "crs", None) is not None and stops.crs != crs:
        stops = stops.to_crs(crs)
    lines = [[] for _ in range(len(links))] if geometry is None else [lines_of(shape) for shape in links.geometry]
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    usual = _usual_ends(columns, geometry is not None)
    is_joined = geometry is not None and not (source or target or None not in usual)
    sources, targets = (
        [None] * len(rows) if is_joined else ids_in(columns, required_name(role, name, columns), links)
        for role, name in (
            ("source", usual[0] if source is None else source),
            ("target", usual[1] if target is None else target),
        )
    )
    edges = [Edge(*parts) for parts in zip(sources, targets, rows, links.index.tolist(), lines, strict=True)]
    with_ids = [] if is_joined else edges
    ends: dict[Hashable, Attributes] = {end: {} for edge in with_ids for end in (edge.source, edge.target)}
    return Network(
        ends if stops is None else _listed_nodes(with_ids, stops),
        edges,
        crs=crs_text(crs),
        has_places_as_ids=is_joined,
        graph_attributes={"crs": crs} if crs else {},
        frame=links,
    )


def _usual_ends(columns: dict[Any, list[Any]], is_map: bool) -> list[Any]:
    """The columns with the two stops of each link, as a file's reader finds them; None for both if there are none."""
    names = list(columns)
    is_filled = [not is_map or 2 * sum(map(is_missing, values)) < len(values) for values in columns.values()]
    found = end_columns([str(name) for name in names], is_filled)
    return [None, None] if found is None else [names[column] for column in found]


def _listed_nodes(edges: list[Edge], stops: Any) -> dict[Hashable, Attributes]:
    nodes = _nodes_of(stops)
    for edge in edges:
        for end in (edge.source, edge.target):
            if end not in nodes:
                raise InputError(f"row {edge.key!r} of the links has the stop {end!r}, which the stops lack; add it")
    return nodes


def _nodes_of(stops: Any) -> dict[Hashable, Attributes]:
    columns = columns_of(stops)
    name = usual_name("stop", columns)
    ids = stops.index.tolist() if name is None else ids_in(columns, name, stops)
    if getattr(stops, "active_geometry_name", None) is not None:
        points = [None if shape is None or shape.is_empty else shape.representative_point() for shape in stops.geometry]
        columns["x"] = [None if point is None else point.x for point in points]
        columns["y"] = [None if point is None else point.y for point in points]
    nodes: dict[Hashable, Attributes] = {}
    for row, stop in enumerate(ids):
        if stop in nodes:
            raise InputError(f"the stop {stop!r} is listed twice; keep one row")
        nodes[stop] = {column: values[row] for column, values in columns.items()}
    return nodes
