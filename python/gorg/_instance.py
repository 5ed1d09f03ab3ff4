"""A network with its demand, under the user's own ids."""

from __future__ import annotations

import datetime
import json
import os
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, TypedDict

from . import _log, _native, _sources
from ._demand import trips_of
from ._geometry import WGS84, crs_text
from ._links import Origin, table_of
from ._native import InputError
from ._network import Attributes, Edge, Field, Network, flag, is_missing, number, text

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _StopRow

Path: TypeAlias = str | os.PathLike[str]

_POSITION_NAMES = [("lon", "lat"), ("longitude", "latitude"), ("x", "y"), ("x_coord", "y_coord")]


class Link(NamedTuple):
    """A link of an instance. `Instance.one_way` and `Instance.back_lengths` say how its directions differ."""

    source: Hashable
    target: Hashable
    length: float
    cost: float
    """What the budget pays, which is 0 for an existing link."""
    existing: bool
    link_id: str | None
    project: str | None
    key: Hashable
    """The edge of the graph, as (u, v) or (u, v, key), or the row of the frame, that it came from; otherwise None."""


class Extensions(TypedDict, total=False):
    directed: bool
    two_way: bool
    columns: dict[str, str] | None
    use: str | None
    fallback: float | str | None
    resources: Iterable[str] | str
    keep_links: Iterable[str | int] | str | int
    drop_unreachable: bool
    crs: Any
    title: str | None
    units: Mapping[str, str] | str | None


class Instance:
    """Stops, candidate and existing links, and demand. Make one with `read`, `from_networkx` or `from_frames`.

    The directions of the source count, unless it is made with `two_way=True`. Of several links between the same stops,
    one that is neither shorter nor cheaper than another is dropped. A `Notice` says whenever something is assumed or
    left out.
    """

    def __init__(self, native: _native.Instance, network: Network | None = None):
        if not isinstance(native, _native.Instance):
            raise TypeError("make an instance with Instance.read, Instance.from_networkx or Instance.from_frames")
        self._native = native
        self._network = network
        for notice in native.notices:
            _log.notice(notice)

    @classmethod
    def read(
        cls,
        name: Path,
        *,
        demand_file: Path | None = None,
        decimal: Literal["point", "comma"] | None = None,
        encoding: str | None = None,
        length_from: Literal["length", "time"] = "length",
        through_zones: bool = False,
        lon_lat: bool = False,
        with_demand: bool = True,
        layer: str | None = None,
        gravity: tuple[str, str] | str | None = None,
        date: datetime.date | str | None = None,
        hours: str | None = None,
        transfer_penalty: float | None = None,
        proposals: Path | None = None,
        **extensions: Unpack[Extensions],
    ) -> Instance:
        """Reads a CSV, GTFS, GMNS, LinTim or TNTP folder or a map, or generates a network such as "planar:200:1".

        Ids are strings. The stops of a timetable are its stations and places, and its links are corridors.
        The keywords are the command's flags for reading.
        `with_demand=False` spares a large network the demand that a spanner does not need. `from_networkx` explains
        the keywords from `directed` on.
        """
        keywords = {
            "demand_file": demand_file,
            "decimal": decimal,
            "encoding": encoding,
            "length_from": length_from,
            "through_zones": through_zones,
            "lon_lat": lon_lat,
            "with_demand": with_demand,
            "layer": layer,
            "gravity": gravity,
            "date": f"{date:%Y-%m-%d}" if isinstance(date, datetime.date) else date,
            "hours": hours,
            "transfer_penalty": transfer_penalty,
            "proposals": proposals,
        }
        return cls(_native.Instance.read(name, keywords | _native_keywords(extensions)))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        demand: Any = None,
        *,
        length: Field = None,
        cost: Field = None,
        existing: Field = None,
        project: Field = None,
        upgraded: Field = None,
        lon_lat: bool | None = None,
        **extensions: Unpack[Extensions],
    ) -> Instance:
        """Takes the nodes of any NetworkX graph as stops, and its edges as links.

        Args:
            demand: A dict {(origin, destination): passengers}; a frame with the columns origin, destination and
                demand; a frame whose index and columns are stops; or (matrix, ids). Trips may be between places too:
                a frame with from_lon and so on, with from_x and so on, or with lines.
            length: The edge attribute that passengers travel, or a function of an edge's attributes. By default
                attributes have the roles that columns have in a file, so this is "length", "distance" or "weight".
            cost: The same for what the budget pays. By default "cost", and the length where there is none.
            existing: The same for whether a link is there today. By default "existing" or "built".
            project: The same for the name of links that are built together. By default "project" or "build_together".
            upgraded: The same for the length after an upgrade. Each link then exists, and where it has that length
                it is a candidate too.
            lon_lat: Whether the nodes' x and y are longitude and latitude. By default the graph's "crs" says so.
            directed: Each edge of a directed graph or row of a frame is one-way and a decision of its own, unless its
                attribute "oneway" is false. Without this, two opposite edges are one link with a length for each.
            two_way: Ignore all directions: every link is two-way, and the shorter direction counts.
            columns: The attributes with further roles, such as {"oneway": "one_dir"}. An empty name gives a role none.
            use: Keep only the links whose attribute "allowed_uses" is empty or names this use.
            fallback: What passengers travel at most, by going another way: an amount, a multiple of their distance with
                everything built such as "1.5x", or a column of the frame of demand.
            resources: The attributes that `limit=` of a solve may name, such as ["land"].
            keep_links: The link_ids that rules will name, if another link between the same stops may beat them.
            drop_unreachable: Leave out the demand that no design can serve.
            crs: The coordinate system, in place of that of the graph or the frame.
            title: The heading of pages, pictures and workbooks.
            units: What the numbers count, such as {"length": "minutes", "cost": "million €", "demand": "trips a day"}.

        Nodes may have the attributes name, pass_through, and x and y, lon and lat, or pos.
        """
        fields = {"length": length, "cost": cost, "existing": existing, "project": project, "upgraded": upgraded}
        return cls._of(_sources.from_graph(graph), demand, fields, lon_lat, extensions)

    @classmethod
    def from_frames(
        cls,
        links: Any,
        demand: Any = None,
        stops: Any = None,
        *,
        source: str | None = None,
        target: str | None = None,
        length: Field = None,
        cost: Field = None,
        existing: Field = None,
        project: Field = None,
        upgraded: Field = None,
        lon_lat: bool | None = None,
        **extensions: Unpack[Extensions],
    ) -> Instance:
        """Takes the rows of a DataFrame or GeoDataFrame as links. See `from_networkx` for the other arguments.

        Args:
            stops: A frame with the ids in its index or in a column id, and with the attributes of nodes as columns.
            source: The column or index level of a link's first stop. By default "from", "source" or "u".
            target: That of its second. Without both, a GeoDataFrame's lines are joined where they share a point,
                and the ids of the stops are (x, y).
        """
        if extensions.get("crs") is not None and hasattr(links, "set_crs"):
            links = links.set_crs(extensions["crs"], allow_override=True)
        fields = {"length": length, "cost": cost, "existing": existing, "project": project, "upgraded": upgraded}
        return cls._of(_sources.from_frames(links, stops, source, target), demand, fields, lon_lat, extensions)

    @classmethod
    def _of(
        cls, network: Network, demand: Any, fields: dict[str, Field], lon_lat: bool | None, extensions: Extensions
    ) -> Instance:
        if not network.edges:
            raise InputError("the network has no link; add some")
        index_of = {node: index for index, node in enumerate(network.nodes)}
        names = _position_names(network.nodes.values())
        stops = [
            _stop_row(node, label, attributes, names)
            for (node, attributes), label in zip(network.nodes.items(), _labels(index_of), strict=True)
        ]
        places = [stop[2] for stop in stops if stop[2] is not None]
        keywords = _native_keywords(extensions)
        # Attributes called lon and lat are those of WGS 84, whatever x and y are in.
        crs = WGS84 if names[0].startswith("lon") else keywords.get("crs", network.crs)
        is_geographic = crs is not None and _native.is_geographic(crs)
        if lon_lat is None:
            lon_lat = is_geographic
        elif lon_lat != is_geographic:
            crs = WGS84 if lon_lat else None
        if lon_lat and any(abs(y) > 90 for _, y in places) and all(abs(x) <= 90 for x, _ in places):
            raise InputError("a latitude is beyond ±90, so longitude and latitude seem to be swapped; exchange them")
        table, headers = table_of(network, index_of, fields)
        keywords |= {"crs": crs, "columns": keywords.get("columns", {}) | headers}
        columns = [name for name in getattr(demand, "columns", []) if name not in index_of]
        fallbacks = keywords.pop("fallback") if "fallback" in keywords and keywords["fallback"] in columns else None
        trips = trips_of(demand, index_of, fallbacks, network.has_places_as_ids)
        return cls(_native.Instance.build(network.name, stops, table, trips, keywords), network)

    @property
    def name(self) -> str:
        """The name of its folder, generator or graph."""
        return self._native.name

    @property
    def notices(self) -> list[str]:
        """What reading changed about the meaning of the data."""
        return self._native.notices

    @cached_property
    def stops(self) -> list[Hashable]:
        """The ids of all stops, as they were given. One that gorg adds to a graph or a frame has its (x, y)."""
        if self._network is None:
            return [stop[0] for stop in self._native.stops()]
        given = list(self._network.nodes)
        added = self._native.stops()[len(given) :]
        # Two junctions on different levels may lie in one place.
        return given + [label if label.endswith("'") else place for label, _, place, _ in added]

    @cached_property
    def links(self) -> list[Link]:
        """All candidate and existing links."""
        rows = self._native.links()
        keys = [edge and edge.key for edge in self._edges]
        return [
            Link(self.stops[row[0]], self.stops[row[1]], *row[2:7], key) for row, key in zip(rows, keys, strict=True)
        ]

    @property
    def is_directed(self) -> bool:
        """Whether links may be one-way, and demand belongs to ordered pairs."""
        return self._native.is_directed

    @cached_property
    def one_way(self) -> list[bool]:
        """For each of `links`, whether it leads only from its source to its target."""
        return [row[7] for row in self._native.links()]

    @cached_property
    def back_lengths(self) -> list[float | None]:
        """For each of `links`, the length from its target to its source if that is another, and otherwise None."""
        return [row[8] for row in self._native.links()]

    @cached_property
    def link_names(self) -> list[str | None]:
        """For each of `links`, what people call it, such as the name of its street."""
        return self._native.link_names()

    @cached_property
    def demand(self) -> dict[tuple[Hashable, Hashable], float]:
        """The passengers of each pair of stops, in both directions together unless the instance is directed."""
        demand: dict[tuple[Hashable, Hashable], float] = {}
        for one, other, amount in self._native.demand():
            ends = self.stops[one], self.stops[other]
            demand[ends] = demand.get(ends, 0.0) + amount
        return demand

    def info(self) -> dict[str, Any]:
        """What `gorg info` reports: the size, and the budgets worth trying."""
        return dict(json.loads(self._native.overview_json()))

    def write(self, folder: Path) -> None:
        """Writes nodes.csv, links.csv and demand.csv for the command, in place of any but the instance's own."""
        self._native.write(folder)

    def __repr__(self) -> str:
        counts = f"{len(self.stops)} stops, {len(self.links)} links, {self._native.pair_count} pairs with demand"
        return f"<gorg.Instance {self.name!r}: {counts}>"

    def _repr_svg_(self) -> str:
        return self._native.svg()

    @cached_property
    def _origins(self) -> list[Origin]:
        return [Origin(*origin) for origin in self._native.link_origins()]

    @cached_property
    def _edges(self) -> list[Edge | None]:
        """For each link, the user's edge."""
        return [self._edge(origin.row) for origin in self._origins]

    def _edge(self, row: int | None) -> Edge | None:
        return None if self._network is None or row is None else self._network.edges[row]

    @cached_property
    def _stop_of_label(self) -> dict[str, Hashable]:
        return {row[0]: stop for row, stop in zip(self._native.stops(), self.stops, strict=True)}

    def _with_own_ids(self, entry: dict[str, Any]) -> dict[str, Any]:
        """An entry of the JSON, with the user's ids in place of their texts."""
        return entry | {key: self._stop_of_label[entry[key]] for key in ("from", "to", "origin") if key in entry}


def as_instance(instance: Instance | Path) -> Instance:
    if isinstance(instance, Instance):
        return instance
    if isinstance(instance, str | os.PathLike):
        return Instance.read(instance)
    raise TypeError(f"expected an Instance or a path, not {type(instance).__name__}; see Instance.from_networkx")


def _native_keywords(extensions: Extensions) -> dict[str, Any]:
    unknown = extensions.keys() - Extensions.__annotations__.keys()
    if unknown:
        raise TypeError(f"there is no keyword {min(unknown)!r} here")
    keywords: dict[str, Any] = {key: value for key, value in extensions.items() if value is not None}
    if "crs" in keywords:
        keywords["crs"] = crs_text(keywords["crs"])
    if isinstance(keywords.get("units"), Mapping):
        keywords["units"] = ",".join(f"{key}={unit}" for key, unit in keywords["units"].items())
    if "fallback" in keywords:
        keywords["fallback"] = str(keywords["fallback"])
    if "resources" in keywords:
        names = keywords["resources"]
        keywords["resources"] = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    return keywords


def _labels(nodes: Iterable[Hashable]) -> list[str]:
    """A text for each node that no other has. 1 and "1" are two nodes."""
    labels = [str(node) for node in nodes]
    taken = set(labels)
    seen: Counter[str] = Counter()
    for index, label in enumerate(labels):
        seen[label] += 1
        if seen[label] > 1:
            labels[index] = f"{label} ({seen[label]})"
            while labels[index] in taken:
                labels[index] += "'"
            taken.add(labels[index])
    return labels


def _position_names(nodes: Iterable[Attributes]) -> tuple[str, str]:
    """The attributes that place the most nodes. Some graphs of OSMnx have lon and lat on a few nodes only."""
    counts = Counter(names for node in nodes for names in _POSITION_NAMES if not is_missing(node.get(names[0])))
    return max(_POSITION_NAMES, key=counts.__getitem__) if counts else ("x", "y")


def _stop_row(node: Hashable, label: str, attributes: Attributes, names: tuple[str, str]) -> _StopRow:
    x, y = (attributes.get(name) for name in names)
    position: Any = attributes.get("pos")
    if is_missing(x) and hasattr(position, "__len__") and not isinstance(position, str) and len(position) >= 2:
        x, y = position[0], position[1]
    place = None
    if not is_missing(x) and not is_missing(y):
        place = (number(x, lambda: f"{names[0]} of {node!r}"), number(y, lambda: f"{names[1]} of {node!r}"))
    is_open = flag(attributes.get("pass_through"), lambda: f"pass_through of {node!r}", default=True)
    return label, text(attributes.get("name")), place, is_open
