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

from . import _native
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
    given = network.nodes if network else {}
    graph.graph.update(network.graph_attributes if network else {})
    axes = ("lon", "lat") if instance._native.is_geographic and not network else ("x", "y")
    for stop, (_, name, place, pass_through) in zip(instance.stops, instance._native.stops(), strict=True):
        own = dict(zip(axes, place or (), strict=False)) | (
            {} if network else {"name": name, "pass_through": pass_through}
        )
        graph.add_nodes_from(
            [(stop, given.get(stop) or {key: value for key, value in own.items() if value is not None})]
        )
    keys = multigraph_keys(instance)
    for index, ends in arcs:
        merged = _attributes(instance, index, is_back=ends != instance.links[index][:2]) | dict(figures[index])
        graph.add_edges_from([(*ends, keys[index], merged) if graph.is_multigraph() else (*ends, merged)])
    return graph


def _attributes(instance: Instance, index: int, is_back: bool) -> dict[str, Any]:
    """Those of one direction of a link. What the user gave wins, unless it is of a longer line."""
    link, origin, back_length = instance.links[index], instance._origins[index], instance.back_lengths[index]
    figures = {"length": back_length if is_back and back_length is not None else link.length, "cost": link.cost}
    own: dict[str, Any] = figures | {"link_id": link.link_id, "build_together": link.project}
    own |= {"oneway": instance.one_way[index]} if instance.is_directed else {}
    edge = instance._edge(origin.back_row if is_back and origin.back_row is not None else origin.row)
    merged = {key: value for key, value in own.items() if value is not None} | dict(edge.attributes if edge else {})
    if origin.piece:
        merged |= figures
        if hasattr(merged.pop("geometry", None), "geom_type"):
            merged["geometry"] = optional_module("shapely").LineString(origin.piece[:: -1 if is_back else 1])
    return merged


def multigraph_keys(instance: Instance) -> list[Hashable]:
    """For each link, a key that no other between its stops has: that of the user's multigraph, or else its index.

    Where two would clash, as (u, v, 0) and (v, u, 0) do in an undirected graph, each gets (its own key, its index).
    """
    links, network = instance.links, instance._network
    if not (network and network.is_multigraph):
        return list(range(len(links)))
    own: list[Any] = [link.key for link in links]
    places = [
        (frozenset(link[:2]), link.source if one_way else None, key[2])
        for link, key, one_way in zip(links, own, instance.one_way, strict=True)
    ]
    counts = Counter(places)
    two_way = {(ends, key) for ends, source, key in places if source is None}
    return [
        key if counts[ends, source, key] == 1 and (source is None or (ends, key) not in two_way) else (key, index)
        for index, (ends, source, key) in enumerate(places)
    ]


def to_frame(instance: Instance, figures: Figures) -> Any:
    pandas = optional_module("pandas")
    network = instance._network
    if network and network.frame is not None:
        figures = {index: said for index, said in figures.items() if instance._origins[index].row is not None}
        chosen = [instance._origins[index] for index in figures]
        frame = network.frame.iloc[[origin.row for origin in chosen]].copy()
        if any(origin.piece for origin in chosen):
            line = optional_module("shapely").LineString
            shapes = [
                line(origin.piece) if origin.piece else shape
                for origin, shape in zip(chosen, frame.geometry, strict=True)
            ]
            frame = frame.set_geometry(shapes, crs=frame.crs)
    else:
        names = ["from", "to", "length", "cost", "existing", "link_id", "build_together", "key"]
        frame = pandas.DataFrame([instance.links[index] for index in figures], columns=names)
        frame = frame.drop(columns=[name for name in names[5:] if frame[name].isna().all()])
        if instance.is_directed:
            frame["oneway"] = [instance.one_way[index] for index in figures]
        if any(length is not None for length in instance.back_lengths):
            frame["back_length"] = [instance.back_lengths[index] for index in figures]
    said = pandas.DataFrame(list(figures.values()))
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
        properties.update(with_own_stops(instance, properties))
    return collection or {"type": "FeatureCollection", "features": []}


def with_own_stops(instance: Instance, line: dict[str, Any]) -> dict[str, Any]:
    """A line of a plan, with the user's ids in place of their texts."""
    ways = (way for way in ("stops", "return_stops") if way in line)
    return line | {way: [instance._stop_of_label[stop] for stop in line[way]] for way in ways}


def write_text(instance: Instance, path: Path, makers: Mapping[str, Callable[[], str]]) -> bool:
    """Writes the text that one of `makers` gives for the extension of `path`, and says whether there was one."""
    maker = makers.get(pathlib.Path(path).suffix.lower())
    if maker is not None:
        instance._native.check_output(path)
        _native.write_text(path, maker())
    return maker is not None
