"""Shapely's geometries and pyproj's systems as the plain values that the native module takes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from . import _native
from ._network import is_missing

if TYPE_CHECKING:
    from ._native import _Lines, _Point

WGS84 = "EPSG:4326"


def lines_of(shape: Any) -> _Lines:
    """The lines of a geometry or of its well-known text. There are none if it is missing, empty or no line."""
    if isinstance(shape, str):
        return _native.lines_in_wkt(shape)
    if hasattr(shape, "geoms"):
        return [line for part in shape.geoms for line in lines_of(part)]
    if getattr(shape, "geom_type", "") not in ("LineString", "LinearRing") or shape.is_empty:
        return []
    return [[(point[0], point[1], point[2] if shape.has_z else math.nan) for point in shape.coords]]


def point_of(place: Any) -> _Point | None:
    """A point of Shapely, or two numbers."""
    if getattr(place, "geom_type", "") == "Point" and not place.is_empty:
        return place.x, place.y
    try:
        x, y = place
        return None if isinstance(x, str) or isinstance(y, str) else (float(x), float(y))
    except (TypeError, ValueError):
        return None


def crs_text(crs: Any) -> str | None:
    if is_missing(crs):
        return None
    if hasattr(crs, "to_wkt"):
        code = crs.to_epsg()
        return str(crs.to_wkt("WKT1_GDAL") or crs.to_wkt()) if code is None else f"EPSG:{code}"
    return str(crs) or None
