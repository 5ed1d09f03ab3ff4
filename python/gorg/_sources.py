"""Reads NetworkX graphs and data frames. Neither library is imported here, so both stay optional."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from . import _log, _native
from ._geometry import crs_text, lines_of, point_of
from ._native import InputError
from ._network import Attributes, Edge, Network, is_missing, required_name, usual_name

if TYPE_CHECKING:
    from ._native import _Lines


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


def from_frames(links: Any, stops: Any, source: str | None, target: str | None, measures_length: bool) -> Network:
    """With `measures_length`, the lines of a GeoDataFrame give the length if no column does."""
    columns = columns_of(links)
    is_geodata = getattr(links, "active_geometry_name", None) is not None
    crs = getattr(links, "crs", None) or getattr(stops, "crs", None)
    if getattr(stops, "crs", None) is not None and stops.crs != crs:
        stops = stops.to_crs(crs)
    lines = [lines_of(shape) for shape in links.geometry] if is_geodata else [[] for _ in range(len(links))]
    if is_geodata and measures_length and usual_name("length", columns) is None:
        unit = "metres" if crs else "the unit of the coordinates"
        _log.notice(f"the links have no column of lengths, so their lines were measured, in {unit}")
        columns["length"] = [
            metres if parts else None
            for metres, parts in zip(_native.measure(lines, crs_text(crs)), lines, strict=True)
        ]
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    keys = links.index.tolist()
    is_joined = is_geodata and not (source or target or usual_name("source", columns) is not None)
    if is_joined:
        edges = _joined(lines, rows, keys, crs_text(crs))
    else:
        sources = ids_in(columns, required_name("source", source, columns, "the links"), links)
        targets = ids_in(columns, required_name("target", target, columns, "the links"), links)
        edges = [Edge(*parts) for parts in zip(sources, targets, rows, keys, lines, range(len(rows)), strict=True)]
    return Network(
        _nodes_at_ends(edges, is_joined) if stops is None else _listed_nodes(edges, stops),
        edges,
        crs=crs_text(crs),
        has_places_as_ids=is_joined,
        graph_attributes={"crs": crs} if crs else {},
        frame=links,
    )


def _joined(lines: list[_Lines], rows: list[dict[Any, Any]], keys: list[Hashable], crs: str | None) -> list[Edge]:
    """The pieces of the `lines` between their junctions, whose ids are their places."""
    left_out = [key for key, parts in zip(keys, lines, strict=True) if not parts]
    if left_out:
        _log.notice(f"{len(left_out)} row(s) are empty or no lines, and were left out; the first is {left_out[0]!r}")
    pieces = _native.join_lines(lines, crs)
    return [Edge(ends[0], ends[1], rows[row], keys[row], [shape], row, share) for row, ends, shape, _, share in pieces]


def _nodes_at_ends(edges: list[Edge], is_joined: bool) -> dict[Hashable, Attributes]:
    nodes: dict[Hashable, Attributes] = {}
    for edge in edges:
        for end, index in ((edge.source, 0), (edge.target, -1)):
            place = point_of(end) if is_joined else edge.lines[index][index] if edge.lines else None
            nodes.setdefault(end, {} if place is None else {"x": place[0], "y": place[1]})
    return nodes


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
