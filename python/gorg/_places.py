"""Moves demand between places to the nearest stops."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from . import _log, _native
from ._geometry import crs_text, lines_of, point_of
from ._network import Network, is_missing, number, usual_name
from ._sources import columns_of

if TYPE_CHECKING:
    from ._demand import Trip
    from ._native import _Point

WGS84 = "EPSG:4326"


class Places:
    """`positions` has those of the stops that have one."""

    def __init__(self, network: Network, positions: Mapping[Hashable, _Point], crs: str | None) -> None:
        linked = {end for edge in network.edges for end in (edge.source, edge.target)}
        self._stops = [(stop, place) for stop, place in positions.items() if stop in linked]
        self._crs = crs
        self._network = network

    def trips_in_frame(self, frame: Any) -> list[Trip] | None:
        """Those of a frame with lines, or with the coordinates of both ends. None if it has neither, or names stops."""
        columns = columns_of(frame)
        if (
            all(usual_name(role, columns) is not None for role in ("source", "target"))
            and not self._network.has_places_as_ids
        ):
            return None
        found = _native.place_columns([str(name) for name in columns])
        ends: list[tuple[_Point | None, _Point | None]]
        if found is not None:
            coordinates = zip(*(list(columns.values())[column] for column in found[0]), strict=True)
            ends = [
                (None, None) if any(map(is_missing, row)) else (_point(row[:2]), _point(row[2:])) for row in coordinates
            ]
            crs = WGS84 if found[1] else None
        elif getattr(frame, "active_geometry_name", None) is not None:
            ends = [(lines[0][0], lines[-1][-1]) if lines else (None, None) for lines in map(lines_of, frame.geometry)]
            crs = crs_text(frame.crs)
        else:
            return None
        name = usual_name("demand", columns)
        if name is None:
            _log.notice("the demand has no column such as 'demand' or 'trips', so each row counts once")
        unplaced = sum(origin is None for origin, _ in ends)
        if unplaced:
            _log.notice(f"{unplaced} row(s) of the demand have no places, and were left out")
        stop_at = self._nearest([place for pair in ends for place in pair if place is not None], crs)
        amounts = [1] * len(ends) if name is None else columns[name]
        return [
            (None, None, 0)
            if origin is None or destination is None
            else (stop_at[origin], stop_at[destination], amount)
            for (origin, destination), amount in zip(ends, amounts, strict=True)
        ]

    def snapped(self, trips: list[Trip]) -> list[Trip]:
        """`trips` with stops for their points. Two numbers are a point only where the ids of the stops are."""

        def is_place(end: Hashable) -> bool:
            may_be = self._network.has_places_as_ids or hasattr(end, "geom_type")
            return may_be and isinstance(end, Hashable) and end not in self._network.nodes

        places = {end: place for trip in trips for end in trip[:2] if is_place(end) and (place := point_of(end))}
        if not places:
            return trips
        stop_at = self._nearest(list(places.values()), None)
        moved = {end: stop_at[place] for end, place in places.items()}
        return [
            (moved.get(origin, origin), moved.get(destination, destination), amount)
            for origin, destination, amount in trips
        ]

    def _nearest(self, places: list[_Point], crs: str | None) -> dict[_Point, Hashable]:
        places = list(dict.fromkeys(places))
        stops = [(index, place) for index, (_, place) in enumerate(self._stops)]
        nearest, notice = _native.snap(stops, self._crs, places, crs)
        _log.notice(notice)
        return {place: self._stops[index][0] for place, index in zip(places, nearest, strict=True)}


def _point(values: tuple[Any, ...]) -> _Point:
    return number(values[0], lambda: "a coordinate of the demand"), number(
        values[1], lambda: "a coordinate of the demand"
    )
