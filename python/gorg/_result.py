"""A design, with what it gains and the proof of how good it is."""

from __future__ import annotations

import json
import math
from functools import cached_property
from typing import Any

from . import _conversions, _native
from ._instance import Instance, Link, Path


class Result:
    """What `solve`, `spanner` and `evaluate` return. Print it for a summary; a notebook draws its map.

    Attributes:
        status: "optimal", "feasible", "time_limit", "node_limit", "memory_limit", "interrupted" or "infeasible".
            A design that was given is "feasible" if it serves all demand and keeps the rules, else "infeasible".
        routing_cost: Total travel: the sum of demand times distance. Infinite without a design.
        building_cost: The cost of the new links. Infinite without a design.
        objective_value: What was minimised, to which the bound and the gap refer. With a price, the total cost.
        lower_bound: No design that keeps the budget, the rules and the conditions is better than this.
        gap: (value - lower_bound) / value. Infinite without a design, or without a search.
        budget: The budget as an amount, if there was one.
        root_bound: The lower bound before the first branching.
        seconds, nodes: The time and the nodes of the search.
        explanation: Why there is no design, or which theorem gave it.
        notices: What reading changed, and what the solve has to say, such as that "1min" is not proved the least.

    The list to build and the detours are worked out when they are first asked for, which takes seconds on thousands
    of stops. `to_dict` has all other keys of the command's JSON.
    """

    def __init__(self, instance: Instance, outcome: _native.Outcome) -> None:
        self.instance = instance
        self._outcome = outcome
        solved = outcome.solution_json()
        keys = self._keys if solved is None else json.loads(solved)
        self.status: str = keys.get("status") or ("feasible" if keys["explanation"] is None else "infeasible")
        self.routing_cost = or_infinite(keys["routing_cost"])
        self.building_cost = or_infinite(keys["building_cost"])
        self.objective_value = or_infinite(keys["objective_value"])
        self.lower_bound = or_infinite(keys.get("lower_bound", keys.get("least_routing_cost")))
        self.gap = or_infinite(keys.get("gap"))
        self.budget: float | None = keys.get("budget")
        self.root_bound: float | None = keys.get("root_bound")
        self.seconds: float = keys.get("seconds", 0.0)
        self.nodes: int = keys.get("nodes", 0)
        self.explanation: str | None = keys["explanation"]
        self._own_notices: list[str] = [] if solved is None else keys.get("notices", [])
        self.notices: list[str] = [*instance.notices, *self._own_notices]

    @property
    def has_design(self) -> bool:
        """False if the problem is infeasible, or a limit came before any design."""
        return self._outcome.links() is not None

    @property
    def links(self) -> list[Link]:
        """The existing and the new links of the design."""
        return [self.instance.links[index] for index in self._outcome.links() or []]

    @property
    def new_links(self) -> list[Link]:
        """The links that the design builds."""
        return [link for link in self.links if not link.existing]

    @cached_property
    def to_build(self) -> list[dict[str, Any]]:
        """The projects and the other new links, the most valuable first.

        A link has "from", "to" and "length", and the "key" of its `Link`. A project has "project" and its "links".
        Both have "cost", "load", and "loss_without": the rise in travel if it alone is dropped, or None if that cuts
        someone off.
        """
        if not self.has_design:
            return []

        def link_entry(entry: dict[str, Any], index: int) -> dict[str, Any]:
            key = self.instance.links[index].key
            return self.instance._with_own_ids(entry) | ({} if key is None else {"key": key})

        return [
            item | {"links": [link_entry(*link) for link in zip(item["links"], indices, strict=True)]}
            if "project" in item
            else link_entry(item, indices[0])
            for item, indices in zip(self._keys["to_build"], self._outcome.investments_and_loads()[0], strict=True)
        ]

    @property
    def not_chosen(self) -> list[dict[str, Any]]:
        """The projects that the design leaves out, each with "project" and "cost"."""
        return list(self._keys["not_chosen"] or [])

    @property
    def alternatives(self) -> list[dict[str, Any]]:
        """After `solve(..., alternatives=True)`, the best design with the opposite decision on each project.

        Each has "project", "forced" ("in" or "out"), "status", the "difference" in the objective value, and what
        else is "added" and "dropped". The best comes first.
        """
        own = self.instance._with_own_ids
        return [
            own(entry) | {key: [own(item) for item in entry[key]] for key in ("added", "dropped")}
            for entry in self._keys.get("alternatives", [])
        ]

    @property
    def gain_by_origin(self) -> list[dict[str, Any]]:
        """For each "origin", its "passengers", the "passengers_gaining" over today, and the "travel_saved"."""
        return [self.instance._with_own_ids(gain) for gain in self._keys["gain_by_origin"] or []]

    @property
    def current_routing_cost(self) -> float | None:
        """Today's travel, on the existing links alone. None if they leave demand unserved."""
        cost: float | None = self._keys["current_routing_cost"]
        return cost

    @property
    def least_routing_cost(self) -> float:
        """The travel if everything were built."""
        return or_infinite(self._keys["least_routing_cost"])

    @property
    def passengers_served(self) -> float:
        """The passengers who travel on the design, and not by their fallback."""
        return float(self._keys["passengers_served"] or 0.0)

    @property
    def maximum_detour(self) -> float:
        """The largest ratio of a distance to that in the whole network, over all pairs of stops."""
        return or_infinite(self._keys["maximum_detour"])

    @property
    def worst_trips(self) -> list[dict[str, Any]]:
        """Up to ten pairs with demand and the largest detours."""
        return [self.instance._with_own_ids(trip) for trip in self._keys["worst_trips"] or []]

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, with the stops' own ids."""
        own = self.instance._with_own_ids
        keys = self._keys | {"edges": [own(edge) for edge in self._keys["edges"]]}
        if self.has_design:
            keys |= {"to_build": self.to_build, "worst_trips": self.worst_trips, "gain_by_origin": self.gain_by_origin}
        if "alternatives" in keys:
            keys["alternatives"] = self.alternatives
        if "stops" in keys:
            keys["stops"] = [stop | {"id": self.instance._stop_of_label[stop["id"]]} for stop in keys["stops"]]
        return keys

    def to_networkx(self) -> Any:
        """The design as a graph of all stops, with the attributes that the nodes and edges came with.

        Each edge gains "status" ("new" or "existing"), "load", and if new "loss_without". The graph is directed if the
        instance is, and a two-way link is then two edges that each have the figures of the whole link.
        """
        return _conversions.to_networkx(self.instance, self._figures())

    def to_frame(self) -> Any:
        """One row per link of the design, the most valuable first, with status, load and loss_without.

        For an instance from a frame these are rows of that frame, so a GeoDataFrame keeps its geometry. A line that
        was split at junctions has a row for each piece.
        """
        return _conversions.to_frame(self.instance, self._figures())

    def to_geojson(self) -> dict[str, Any]:
        """A FeatureCollection of the design's links and of the stops. It needs to know where they lie on the earth."""
        return _conversions.to_geojson(self.instance, self._outcome.write)

    def to_svg(self) -> str:
        """The map."""
        return self._outcome.svg()

    def to_html(self) -> str:
        """The report page."""
        return self._outcome.html()

    def write(self, path: Path) -> None:
        """Writes a report page (.html), a map (.svg), or the design (.json, .csv, .xlsx, .geojson or .gpkg)."""
        if not _conversions.write_text(self.instance, path, {".html": self.to_html, ".svg": self.to_svg}):
            self.instance._native.check_output(path)
            self._outcome.write(path)

    def write_pairs(self, path: Path) -> None:
        """Writes each pair's travel today and with the design, as a CSV file."""
        self.instance._native.check_output(path)
        self._outcome.write_pairs(path)

    def __str__(self) -> str:
        if self.has_design:
            return "\n".join(self._outcome.sentences())
        return f"There is no design: {self.explanation or self.status}."

    def __repr__(self) -> str:
        return f"<gorg.Result {self.status}: routing cost {self.routing_cost:g}, building cost {self.building_cost:g}>"

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self.has_design else None

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return dict(json.loads(self._outcome.to_json()))

    def _figures(self) -> _conversions.Figures:
        investments, loads = self._outcome.investments_and_loads()
        figures = {
            index: {"status": "new", "load": loads[index], "loss_without": or_infinite(item["loss_without"])}
            for item, indices in zip(self._keys["to_build"], investments, strict=True)
            for index in indices
        }
        existing = (index for index in self._outcome.links() or [] if index not in figures)
        return figures | {index: {"status": "existing", "load": loads[index]} for index in existing}


def or_infinite(value: float | None) -> float:
    return math.inf if value is None else value
