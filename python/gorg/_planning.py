"""Passenger assignment and line plans."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _conversions, _log, _native
from ._designs import Design, links_of
from ._instance import Instance, Link, Path, as_instance
from ._native import InputError
from ._options import AssignOptions, Limits, LineOptions, native_arguments
from ._solving import solve, spanner

if TYPE_CHECKING:
    from typing_extensions import Unpack

Method: TypeAlias = Literal["sp", "sps", "reward", "reduction"]

_LOADS = ("passengers", "forward", "backward", "load", "lower_frequency")
_FIGURES = (*_LOADS, "frequency", "forward_frequency", "backward_frequency")


class Assignment:
    """Where the passengers travel. A notebook draws the loads.

    Attributes:
        routing_cost: The length that all passengers travel together.
        building_cost: The cost of the network that they use.
        capacity: Passengers per vehicle.
        notices: What reading changed, and what falls short of what was asked for.
    """

    def __init__(self, instance: Instance, native: _native.Plan) -> None:
        self.instance = instance
        self._native = native
        self._keys: dict[str, Any] = json.loads(native.to_json())
        self.routing_cost: float = self._keys["routing_cost"]
        self.building_cost: float = self._keys["building_cost"]
        self.capacity: float = self._keys["capacity"]
        self.notices: list[str] = self._keys["notices"]

    @property
    def loads(self) -> dict[Link, float]:
        """For each link of the network, the passengers that its vehicles must carry."""
        return {self.instance.links[index]: figures["load"] for index, figures in self._figures().items()}

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, with the stops' own ids."""
        return self._keys | {"edges": [self.instance._with_own_ids(edge) for edge in self._keys["edges"]]}

    def to_networkx(self) -> Any:
        """The network as a graph, whose edges have passengers, load and lower_frequency."""
        return _conversions.to_networkx(self.instance, self._figures())

    def to_frame(self) -> Any:
        """One row per link of the network, with passengers, load and lower_frequency."""
        return _conversions.to_frame(self.instance, self._figures())

    def to_geojson(self) -> dict[str, Any]:
        """A FeatureCollection of the links, or of a plan's lines. It needs longitudes and latitudes."""
        return _conversions.to_geojson(self.instance, self._native.write)

    def to_svg(self) -> str:
        """The map."""
        return self._native.svg()

    def to_html(self) -> str:
        """The report page."""
        return self._native.html()

    def write(self, path: Path) -> None:
        """Writes an .html, .svg, .json, .csv, .xlsx or .geojson file, or a LinTim data set into a folder."""
        if not _conversions.write_text(self.instance, path, {".html": self.to_html, ".svg": self.to_svg}):
            self._native.check_output(path)
            self._native.write(path)

    def __repr__(self) -> str:
        return f"<gorg.Assignment: routing cost {self.routing_cost:g} on {len(self._keys['edges'])} links>"

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _figures(self) -> _conversions.Figures:
        edges = zip(self._native.links(), self._keys["edges"], strict=True)
        return {index: {key: edge[key] for key in _FIGURES if key in edge} for index, edge in edges}


class LinePlan(Assignment):
    """An assignment with the lines that carry it. Each link also has the frequency that the lines offer.

    Attributes:
        status: "optimal" or "infeasible" for this pool of lines, or the limit that ended the search.
        line_cost: The cost of all runs. Infinite without a plan.
        gap: How much cheaper another plan from this pool could be at most, as a share.
        explanation: Why there is no plan.
        direct_trips, changes: The passengers who need one line only, and the changes of all the others together.
        fleet: The vehicles that it needs. None unless the lengths are times, or `speed` was given.
        lines: Those that run, each with "id", "frequency", "length", "cost" per run and "stops". On a one-way
            network, "return_stops" is the way back.
    """

    def __init__(self, instance: Instance, native: _native.Plan) -> None:
        super().__init__(instance, native)
        self.status: str = self._keys["status"]
        self.line_cost: float = math.inf if self._keys["line_cost"] is None else self._keys["line_cost"]
        self.gap: float = math.inf if self._keys["gap"] is None else self._keys["gap"]
        self.explanation: str | None = self._keys["explanation"]
        self.direct_trips: float | None = self._keys["direct_trips"]
        self.changes: float | None = self._keys["changes"]
        self.fleet: int | None = self._keys["fleet"]
        self.lines: list[dict[str, Any]] = [_conversions.with_own_stops(instance, line) for line in self._keys["lines"]]

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, with the stops' own ids."""
        return super().to_dict() | {"lines": self.lines}

    def __repr__(self) -> str:
        return f"<gorg.LinePlan {self.status} for its pool: {len(self.lines)} lines for {self.line_cost:g}>"


def assign(
    instance: Instance | Path,
    solution: Design | None = None,
    *,
    budget: float | str | None = None,
    stretch: float | None = None,
    greedy: bool = False,
    method: Method | None = None,
    **options: Unpack[AssignOptions],
) -> Assignment:
    """Routes the passengers, and gives each link its load and the vehicles that it needs.

    Args:
        solution: The design to route in; see `evaluate`. By default, today's network if there is one.
        budget: Route in the best design within this budget instead.
        stretch: Route in the lightest spanner instead, or with `greedy` in the greedy one.
        method: "sps" in a design, or "sp", "reward" or "reduction" in the whole network, under LinTim's names.
        capacity, load_tolerance, scaling, rounds, group_size, drop_fractions: As for the command, like the limits.
    """
    instance = as_instance(instance)
    return Assignment(instance, _plan(instance, solution, budget, stretch, greedy, method, options, with_lines=False))


def lines(
    instance: Instance | Path,
    solution: Design | None = None,
    *,
    budget: float | str | None = None,
    stretch: float | None = None,
    greedy: bool = False,
    method: Method | None = None,
    **options: Unpack[LineOptions],
) -> LinePlan:
    """Routes the passengers as `assign` does, and chooses the cheapest lines and frequencies that carry them.

    Args:
        pool, pool_cost: A Pool.giv to choose from, and its Pool-Cost.giv. By default a pool is generated.
        fixed_cost, link_cost, length_cost, max_frequency: What a run costs, and the most vehicles on a link.
        pool_rounds, preferred_share, terminal_share, min_links, leaf_distance, direct_share, count_links,
            single_links, all_links: How the pool is generated, as for the command.
    """
    instance = as_instance(instance)
    return LinePlan(instance, _plan(instance, solution, budget, stretch, greedy, method, options, with_lines=True))


def _plan(
    instance: Instance,
    design: Design | None,
    budget: float | str | None,
    stretch: float | None,
    greedy: bool,
    method: Method | None,
    options: Mapping[str, Any],
    with_lines: bool,
) -> _native.Plan:
    if sum(source is not None for source in (design, budget, stretch)) > 1 or (greedy and stretch is None):
        raise InputError("give at most one of solution, budget and stretch, and greedy only with stretch")
    if instance._native.pair_count == 0:
        raise InputError("the instance has no demand, so there is nobody to assign")
    options = dict(options)
    notices: list[str] = []
    if budget is not None or stretch is not None:
        began, limit = time.monotonic(), options.get("time_limit")
        limits: Any = {key: value for key, value in options.items() if key in Limits.__annotations__}
        if isinstance(limit, int | float) and with_lines:
            limits["time_limit"] = limit / 2
        design = (
            solve(instance, budget, **limits)
            if budget is not None
            else spanner(instance, stretch or 0, greedy=greedy, **limits)
        )
        notices += design._own_notices
        if design.has_design and design.status != "optimal" and not greedy:
            notices.append(f"the design is not proved optimal: {design.status}, with a gap of {design.gap:.2%}")
            _log.notice(notices[-1])
        if design.status == "interrupted":
            options["time_limit"] = 0
        elif limit is not None:
            options["time_limit"] = max(0, limit - (time.monotonic() - began))
    links = None if design is None else (links_of(design, instance), notices)
    with native_arguments(options, instance) as (keywords, progress):
        return _native.assign(instance._native, method, links, with_lines, keywords, progress)
