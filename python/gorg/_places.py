"""Finds the places in a frame of demand."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from . import _log, _native
from ._geometry import WGS84, crs_text, lines_of
from ._network import is_missing, number, usual_name
from ._sources import columns_of

if TYPE_CHECKING:
    from ._native import _Point


class Places(NamedTuple):
    """The rows of a frame of trips between places."""

    ends: list[tuple[_Point, _Point] | None]
    amounts: list[Any]
    crs: str | None
    """None for that of the network."""


def places_in(frame: Any, prefers_ids: bool) -> Places | None:
    """Those of a frame with lines, or with the coordinates of both ends. None if it has neither, or names stops."""
    columns = columns_of(frame)
    if prefers_ids and all(usual_name(role, columns) is not None for role in ("source", "target")):
        return None
    found = _native.place_columns([str(name) for name in columns])
    ends: list[tuple[_Point, _Point] | None]
    if found is not None:
        coordinates = zip(*(list(columns.values())[column] for column in found[0]), strict=True)
        ends = [None if any(map(is_missing, row)) else (_point(row[:2]), _point(row[2:])) for row in coordinates]
        crs = WGS84 if found[1] else None
    elif getattr(frame, "active_geometry_name", None) is not None:
        ends = [(lines[0][0][:2], lines[-1][-1][:2]) if lines else None for lines in map(lines_of, frame.geometry)]
        crs = crs_text(frame.crs)
    else:
        return None
    name = usual_name("demand", columns)
    if name is None:
        _log.notice("the demand has no column such as 'demand' or 'trips', so each row counts once")
    return Places(ends, [1] * len(ends) if name is None else columns[name], crs)


def _point(values: tuple[Any, ...]) -> _Point:
    x, y = (number(value, lambda: "a coordinate of the demand") for value in values)
    return x, y
