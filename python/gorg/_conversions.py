"""Some links of an instance as a graph, a frame or GeoJSON, and results as files."""

from __future__ import annotations

import importlib
import json
import pathlib
import tempfile
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from types import ModuleType
from typing import Any

from ._instance import Instance, Path
from ._native import InputError

Figures = Mapping[int, Mapping[str, Any]]
"""For the index of each link, what a result says of it."""


def optional_module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"this needs {name}; install it with: pip install {name}", name=name) from error


def to_networkx(instance: Instance, figures: Figures) -> Any:
    networkx = optional_module("networkx")
    network = instance._network
    arcs = [(index, instance.links[index][:2]) for index in figures]
    if instance.is_directed:
        arcs += [(index, (ends[1], ends[0])) for index, ends in arcs if not instance.one_way[index]]
    has_parallel_links = len({ends if instance.is_directed else frozenset(ends) for _, ends in arcs}) < len(arcs)
    kinds = [[networkx.Graph, networkx.MultiGraph], [networkx.DiGraph, networkx.MultiDiGraph]]
    graph = kinds[instance.is_directed][has_parallel_links or bool(network and network.is_multigraph)]()
    if network:
        graph.graph.update(network.graph_attributes)
        graph.add_nodes_from(network.nodes.items())
    else:
        axes = ("lon", "lat") if instance._native.is_geographic else ("x", "y")
        for stop, name, place, pass_through in instance._native.stops():
            attributes = {"name": name, "pass_through": pass_through} | dict(zip(axes, place or (), strict=False))
            graph.add_node(stop, **{key: value for key, value in attributes.items() if value is not None})
    keys = multigraph_keys(instance)
    for index, ends in arcs:
        link, said = instance.links[index], figures[index]
        own = {"length": link.length, "cost": link.cost, "link_id": link.link_id, "build_together": link.project}
        own |= {"oneway": instance.one_way[index]} if instance.is_directed else {}
        given = instance._edges[index].attributes if instance._edges else {}
        merged = {key: value for key, value in own.items() if value is not None} | dict(given) | dict(said)
        graph.add_edges_from([(*ends, keys[index], merged) if graph.is_multigraph() else (*ends, merged)])
    return graph


def multigraph_keys(instance: Instance) -> list[Hashable]:
    """For each link, a key that no other between its stops has: that of the user's multigraph, or else its index.

    Where two would clash, as (u, v, 0) and (v, u, 0) do in an undirected graph, each gets (its own key, its index).
    """
    links, network = instance.links, instance._network
    if not (network and network.is_multigraph):
        return list(range(len(links)))
    own: list[Any] = [link.key for link in links]
    is_ordered = instance.is_directed and all(instance.one_way)
    places = [(key[:2] if is_ordered else frozenset(key[:2]), key[2]) for key in own]
    counts = Counter(places)
    return [key if counts[ends, key] == 1 else (key, index) for index, (ends, key) in enumerate(places)]


def to_frame(instance: Instance, figures: Figures) -> Any:
    pandas = optional_module("pandas")
    said = pandas.DataFrame(list(figures.values()))
    network, edges = instance._network, instance._edges
    if network and edges and network.frame is not None:
        chosen = [edges[index] for index in figures]
        frame = network.frame.iloc[[edge.row for edge in chosen]].copy()
        if any(edge.share < 1 for edge in chosen):
            line = optional_module("shapely").LineString
            shapes = [
                line(edge.lines[0]) if edge.share < 1 else shape
                for edge, shape in zip(chosen, frame.geometry, strict=True)
            ]
            frame = frame.set_geometry(shapes, crs=frame.crs)
    else:
        names = ["from", "to", "length", "cost", "existing", "link_id", "build_together", "key"]
        frame = pandas.DataFrame([instance.links[index] for index in figures], columns=names)
        frame = frame.drop(columns=[name for name in names[5:] if frame[name].isna().all()])
        if instance.is_directed:
            frame["oneway"] = [instance.one_way[index] for index in figures]
    for name in said.columns:
        frame[name] = said[name].to_numpy()
    return frame


def to_geojson(instance: Instance, write: Callable[[Path], None]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "result.geojson")
        try:
            write(path)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"cannot write {path}: ")) from None
        collection: dict[str, Any] = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    for feature in collection.get("features", []):
        properties = feature["properties"] = instance._with_own_ids(feature["properties"])
        if feature["geometry"]["type"] == "Point":
            properties["id"] = instance._stop_of_label[properties["id"]]
        if "stops" in properties:
            properties["stops"] = [instance._stop_of_label[stop] for stop in properties["stops"]]
    return collection or {"type": "FeatureCollection", "features": []}


def write_text(instance: Instance, path: Path, makers: Mapping[str, Callable[[], str]]) -> bool:
    """Writes the text that one of `makers` gives for the extension of `path`, and says whether there was one."""
    maker = makers.get(pathlib.Path(path).suffix.lower())
    if maker is not None:
        instance._native.check_output(path)
        pathlib.Path(path).write_bytes(maker().encode())
    return maker is not None
