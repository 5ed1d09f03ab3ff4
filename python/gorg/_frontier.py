"""The least travel at each of several budgets."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any, overload

from . import _conversions, _native
from ._instance import Instance, Path
from ._native import InputError
from ._result import Result


class Frontier(Sequence[Result]):
    """One `Result` per budget, in rising order. A notebook draws its chart."""

    def __init__(self, instance: Instance, native: _native.Frontier) -> None:
        self.instance = instance
        self._native = native
        self._results = [Result(instance, outcome) for outcome in native.outcomes()]

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | Sequence[Result]:
        return self._results[index]

    def to_frame(self) -> Any:
        """One row per budget, with the columns of the command's CSV."""
        return _conversions.optional_module("pandas").read_csv(io.StringIO(self._native.to_csv()))

    def to_svg(self) -> str:
        """The chart of travel against budget."""
        return self._native.svg()

    def to_html(self) -> str:
        """The report page, which steps through the budgets."""
        return self._native.html()

    def write(self, path: Path) -> None:
        """Writes a report page (.html), the chart (.svg), or the frontier (.csv, .xlsx or .json)."""
        makers = {
            ".html": self.to_html,
            ".svg": self.to_svg,
            ".csv": self._native.to_csv,
            ".json": self._native.to_json,
        }
        if str(path).lower().endswith(".xlsx"):
            self.instance._native.check_output(path)
            self._native.write_workbook(path)
        elif not _conversions.write_text(self.instance, path, makers):
            raise InputError(f"cannot write a frontier to {path}; end the name in {', '.join(makers)} or .xlsx")

    def __repr__(self) -> str:
        return f"<gorg.Frontier of {len(self)} budgets>"

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if any(result.has_design for result in self) else None
