"""The user's edges as the links of the native module."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from . import _log
from ._network import Edge, Field, flag, getter, is_missing, number, required_name, text, usual_name

if TYPE_CHECKING:
    from ._native import _Description, _LinkRow


def link_rows(
    edges: list[Edge], index_of: dict[Hashable, int], fields: list[Field], has_directions: bool, resources: list[str]
) -> list[tuple[_LinkRow, Edge]]:
    """`fields` are those of length, cost, existing, project and upgraded. An edge with an upgrade gives two links."""
    names = dict.fromkeys(name for edge in edges for name in edge.attributes)
    length_of = getter("length", fields[0], names, is_required=True)
    cost_of, existing_of, project_of = (
        getter(role, field, names) for role, field in zip(["cost", "existing", "project"], fields[1:4], strict=True)
    )
    upgraded_of = None if fields[4] is None else getter("upgraded", fields[4], names)
    id_of, one_way_of = getter("link_id", None, names), getter("oneway", None, names)
    for resource in resources:
        required_name("resources", resource, names, "the links")
    costs: list[float | None] = []

    def rows(edge: Edge) -> list[_LinkRow]:
        def describe(what: str) -> str:
            return f"{what} of the link from {edge.source!r} to {edge.target!r}"

        def amount(value: Any, what: str) -> float:
            return edge.share * number(value, lambda: describe(what))

        given = edge.attributes
        ends, link_id = (index_of[edge.source], index_of[edge.target]), text(id_of(given))
        one_way = has_directions and flag(one_way_of(given), lambda: describe("oneway"), default=True)

        def row(length: float, exists: bool) -> _LinkRow:
            if exists:
                return *ends, length, 0.0, True, link_id, None, one_way, [0.0] * len(resources)
            costs.append(None if is_missing(cost_of(given)) else amount(cost_of(given), "the cost"))
            amounts = [0.0 if is_missing(given.get(name)) else amount(given[name], name) for name in resources]
            cost = length if costs[-1] is None else costs[-1]
            return *ends, length, cost, False, link_id, text(project_of(given)), one_way, amounts

        exists = flag(existing_of(given), lambda: describe("existing"), default=upgraded_of is not None)
        upgraded = upgraded_of and upgraded_of(given)
        own = row(amount(length_of(given), "the length"), exists)
        return [own] if is_missing(upgraded) else [own, row(amount(upgraded, "the upgraded length"), False)]

    all_rows = [(row, edge) for edge in edges for row in rows(edge)]
    if 0 < costs.count(None) < len(costs):
        _log.notice(f"{costs.count(None)} link(s) have no cost, and so cost their length")
    if costs and costs.count(0) == len(costs):
        _log.notice("every cost is 0, so any budget builds everything; name the right costs with cost=")
    return all_rows


def description(edge: Edge) -> _Description:
    """Its name, its lines, and if it has any its attributes, which a map of the result hands back."""
    name = edge.attributes.get(usual_name("link_name", edge.attributes))
    # OSMnx lists the names of an edge that runs along two streets.
    name = name[0] if isinstance(name, list) and name else name
    attributes = edge.attributes.items() if edge.lines else ()
    plain = {
        str(key): _plain(value) for key, value in attributes if key != "geometry" and not hasattr(value, "geom_type")
    }
    return text(name), edge.lines, json.dumps(plain, ensure_ascii=False)


def _plain(value: Any) -> bool | int | float | str | None:
    if is_missing(value):
        return None
    if type(value).__name__ in ("bool", "bool_"):
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else None
    return str(value)
