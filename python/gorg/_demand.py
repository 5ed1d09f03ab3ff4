"""Reads demand from a dict of pairs, a frame, or a matrix with its ids."""

from __future__ import annotations

import difflib
import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _log
from ._geometry import point_of
from ._native import InputError
from ._network import is_missing, number, usual_name
from ._places import places_in
from ._sources import columns_of, ids_in

if TYPE_CHECKING:
    from ._native import _Point

Trip: TypeAlias = tuple[Hashable, Hashable, Any]

_FORMS = "a dict {(origin, destination): passengers}, a frame, or (matrix, ids)"


class Trips(NamedTuple):
    """The demand as the native module takes it."""

    rows: list[tuple[int, list[int | _Point | None], float, float]]
    """The row, the two ends as the index of a stop or as a place, the passengers and their fallback."""
    crs: str | None
    places_may_be_ids: bool


def trips_of(
    demand: Any, index_of: Mapping[Hashable, int], fallback_column: str | None, has_places_as_ids: bool
) -> Trips:
    """The trips of `demand`, between places or the stops that `index_of` numbers."""
    places = places_in(demand, not has_places_as_ids) if _is_list(demand, index_of) else None

    def end_of(end: Any) -> int | _Point | None:
        """Two numbers are a place only where the ids of the stops are."""
        if places is not None:
            return point_of(end)
        is_stop = isinstance(end, Hashable) and end in index_of
        place = None if is_stop or not (has_places_as_ids or hasattr(end, "geom_type")) else point_of(end)
        return _stop(end, index_of) if place is None else place

    given: Iterable[Trip] = (
        _trips(demand, index_of)
        if places is None
        else ((*(ends or (None, None)), amount) for ends, amount in zip(*places[:2], strict=True))
    )
    fallbacks = itertools.repeat(None) if fallback_column is None else columns_of(demand)[fallback_column]
    rows, missing = [], []
    for row, ((origin, destination, value), fallback) in enumerate(zip(given, fallbacks, strict=False)):
        if is_missing(value):
            missing.append((origin, destination))
            continue
        amount = number(value, lambda: f"the demand from {origin!r} to {destination!r}")  # noqa: B023 (called at once)
        # Full tables list zeros even for stops that are not in the network, which is harmless.
        if amount != 0:
            most = math.inf if is_missing(fallback) else number(fallback, lambda: f"a fallback in {fallback_column!r}")
            rows.append((row, [end_of(origin), end_of(destination)], amount, most))
    if missing:
        _log.notice(
            f"{len(missing)} value(s) of the demand are missing, and count as 0; the first is at {missing[0]!r}"
        )
    return Trips(rows, None if places is None else places.crs, places is None)


def _stop(stop: Hashable, index_of: Mapping[Hashable, int]) -> int:
    if isinstance(stop, Hashable) and stop in index_of:
        return index_of[stop]
    # The usual slip is an id of the wrong type, such as "7" for 7.
    by_text = {str(known): known for known in index_of}
    similar = difflib.get_close_matches(str(stop), by_text, n=1)
    hint = f"; did you mean {by_text[similar[0]]!r}?" if similar else "; add it to the network, or drop its demand"
    raise InputError(f"the demand has the stop {stop!r}, which the network lacks{hint}")


def _trips(demand: Any, stops: Mapping[Hashable, int]) -> Iterable[Trip]:
    if demand is None:
        return []
    if hasattr(demand, "columns"):
        return _in_frame(demand, stops)
    if hasattr(demand, "items"):
        return _in_pairs(demand.items())
    if isinstance(demand, tuple) and len(demand) == 2:
        matrix, ids = demand[0], _ids_by_place(demand[1])
        axes = [_labelled(axis, ids) for axis in matrix.axes] if hasattr(matrix, "columns") else [ids, ids]
        return _in_matrix(matrix, axes[0], axes[1])
    if isinstance(demand, list | Iterator):
        trips = list(demand)
        if all(map(_is_trip, trips)):
            return trips
    raise TypeError(f"the demand must be {_FORMS}, not {type(demand).__name__}")


def _is_trip(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 3


def _in_pairs(items: Iterable[tuple[Any, Any]]) -> Iterator[Trip]:
    for key, value in items:
        if isinstance(value, Mapping):
            yield from ((key, destination, amount) for destination, amount in value.items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], value
        else:
            raise InputError(f"the demand has the key {key!r}; give {_FORMS}")


def _is_list(demand: Any, stops: Mapping[Hashable, int]) -> bool:
    """A frame is a matrix if its columns are stops, and otherwise a list."""
    if not hasattr(demand, "columns"):
        return False
    # The junctions of a map have their places as ids.
    return 2 * sum(name in stops or point_of(name) is not None for name in demand.columns) <= len(demand.columns)


def _in_frame(frame: Any, stops: Mapping[Hashable, int]) -> Iterable[Trip]:
    is_matrix = not _is_list(frame, stops)
    columns = {} if is_matrix else columns_of(frame)
    names = [usual_name(role, columns) for role in ("source", "target", "demand")]
    if is_matrix and list(frame.columns) == [0, 1, 2] and len(stops) > 3:
        raise InputError(
            "a frame with the columns 0, 1, 2 could be a list or a matrix; name its columns, or give (matrix, ids)"
        )
    if is_matrix:
        return _in_matrix(frame.to_numpy(dtype=object), frame.index.tolist(), frame.columns.tolist())
    if None in names:
        listed = ", ".join(map(repr, list(columns)[:20]))
        raise InputError(
            f"the demand has the columns {listed}; rename them to 'origin', 'destination' and 'demand', "
            "or give a matrix whose index and columns are stops"
        )
    return zip(ids_in(columns, names[0], frame), ids_in(columns, names[1], frame), columns[names[2]], strict=True)


def _labelled(axis: Any, ids: list[Hashable]) -> list[Hashable]:
    """The ids of the rows or the columns of a frame. Where its labels are ids, their own order counts."""
    by_text = {str(stop): stop for stop in ids}
    labels = [str(label) for label in axis]
    # Those of a frame that was given none say nothing.
    if (
        (type(axis).__name__ == "RangeIndex" and axis.start == 0)
        or len(by_text) < len(ids)
        or not by_text.keys() & labels
    ):
        return ids
    unknown = [label for label in labels if label not in by_text]
    if unknown:
        raise InputError(
            f"the matrix of demand has the label {unknown[0]!r}, which is none of the ids; give frame.to_numpy()"
        )
    return [by_text[label] for label in labels]


def _ids_by_place(ids: Any) -> list[Hashable]:
    """OMX gives a mapping from each id to its row."""
    if not isinstance(ids, Mapping):
        return ids.tolist() if hasattr(ids, "tolist") else list(ids)
    if sorted(ids.values()) != list(range(len(ids))):
        raise InputError(f"the ids must map to the rows from 0 to {len(ids) - 1}, each once")
    return sorted(ids, key=ids.__getitem__)


def _in_matrix(matrix: Any, origins: list[Hashable], destinations: list[Hashable]) -> Iterator[Trip]:
    import numpy

    try:
        if numpy.ma.isMaskedArray(matrix):
            matrix = numpy.ma.filled(matrix.astype(float), numpy.nan)
        if getattr(matrix, "dtype", None) == numpy.dtype(object):
            matrix = [[numpy.nan if is_missing(cell) else cell for cell in row] for row in matrix]
        values = numpy.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the matrix of demand must have rows of equal length, and only numbers: {error}") from None
    if values.shape != (len(origins), len(destinations)):
        raise InputError(f"the matrix of demand has the shape {values.shape}, but there are {len(origins)} ids")
    for ids in (origins, destinations):
        if len(set(ids)) < len(ids):
            raise InputError("the matrix of demand has an id twice; give each row and each column its own")
    rows, columns = values.nonzero()
    cells = zip(rows.tolist(), columns.tolist(), values[rows, columns].tolist(), strict=True)
    return ((origins[row], destinations[column], value) for row, column, value in cells)
