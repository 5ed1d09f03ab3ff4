"""What to build when."""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any

from . import _conversions, _native
from ._instance import Instance, Link, Path
from ._result import Result, or_infinite


class Schedule:
    """What `schedule` returns: one design per period, each containing the one before. Print it for a summary.

    Attributes:
        status, lower_bound, gap, seconds, nodes, explanation, notices: As in a `Result`, for the whole schedule.
        routing_cost: The weighted sum of the periods' travel. Infinite without a schedule.
        objective_value: The same with the price of what is built, if there is one.
        budgets: Each period's cumulative budget, as an amount.
    """

    def __init__(self, instance: Instance, native: _native.Schedule) -> None:
        self.instance = instance
        self._native = native
        keys = json.loads(native.figures_json())
        self.status: str = keys["status"]
        self.routing_cost = or_infinite(keys["routing_cost"])
        self.objective_value = or_infinite(keys["objective_value"])
        self.lower_bound = or_infinite(keys["lower_bound"])
        self.gap = or_infinite(keys["gap"])
        self.seconds: float = keys["seconds"]
        self.nodes: int = keys["nodes"]
        self.explanation: str | None = keys["explanation"]
        self.notices: list[str] = keys["notices"]
        self.budgets: list[float] = [period["budget"] for period in keys["periods"]]

    @cached_property
    def periods(self) -> list[Result]:
        """For each period, all that has been built by then, as `evaluate` would give it. Empty without a schedule."""
        return [Result(self.instance, outcome) for outcome in self._native.outcomes()]

    @cached_property
    def additions(self) -> list[list[Link]]:
        """For each period, the links that are built in it."""
        links = self.instance.links
        designs = [set(outcome.links() or []) for outcome in self._native.outcomes()]
        today = {index for index, link in enumerate(links) if link.existing}
        steps = zip([today, *designs], designs, strict=False)
        return [[links[index] for index in sorted(after - before)] for before, after in steps]

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, with the stops' own ids."""
        own = self.instance._with_own_ids
        keys: dict[str, Any] = json.loads(self._native.to_json())
        for period in keys["periods"]:
            period["edges"] = [own(edge) for edge in period["edges"]]
            period["to_build"] = [
                item | {"links": [own(link) for link in item["links"]]} if "links" in item else own(item)
                for item in period["to_build"]
            ]
        return keys

    def to_html(self) -> str:
        """The report page, which steps through the periods."""
        return self._native.html()

    def write(self, path: Path) -> None:
        """Writes a report page (.html), or the schedule (.json, .csv, .xlsx, .geojson or .gpkg)."""
        if not _conversions.write_text(self.instance, path, {".html": self.to_html}):
            self.instance._native.check_output(path)
            self._native.write(path)

    def __str__(self) -> str:
        return "\n".join(self._native.sentences())

    def __repr__(self) -> str:
        return f"<gorg.Schedule {self.status}: {len(self.budgets)} periods, value {self.objective_value:g}>"
