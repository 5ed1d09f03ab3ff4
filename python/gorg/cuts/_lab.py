"""Whether a cut family is valid, and whether it pays."""

from __future__ import annotations

import io
import json
import os
import pathlib
import re
import tempfile
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from .. import _conversions, _native
from .._instance import Instance, Path
from .._native import InputError
from ._adapters import adapted
from ._family import Family

Case: TypeAlias = tuple[Instance | Path, float | str]

_USUAL_TIME_LIMIT = 60


class Checked(NamedTuple):
    """How much a check that passed has seen."""

    problems_with_cuts: int
    cuts: int


class Findings:
    """What `examine` has found. Print it for the table and the verdicts."""

    def __init__(self, native: _native.Findings) -> None:
        self._native = native

    def to_frame(self) -> Any:
        """The table, with one row per selection of cuts."""
        return _conversions.optional_module("pandas").read_csv(io.StringIO(self._native.to_csv()), index_col=0)

    def write(self, folder: Path) -> None:
        """Writes the report files of `gorg cuts ablate` into `folder`."""
        self._native.write(folder)

    def __repr__(self) -> str:
        return str(self._native)


def check(family: Family, problems: int = 2000, seed: int = 0) -> Checked:
    """Holds the cuts of `family` against every feasible design of many small problems.

    A pass is evidence and no proof: a fault that needs more than 7 stops goes unseen.

    Raises:
        CheckError: If a cut is wrong, with the shrunk problem as its `counterexample`; if the family raises; or if it
            yields no cut at all.
    """
    with adapted({"families": [family]}, {}) as keywords:
        return Checked(*_native.check(keywords["families"][0], seed, problems))


def examine(
    families: Family | Iterable[Family],
    cases: Iterable[Case] | Path,
    *,
    seeds: int | None = None,
    time_limit: float | None = None,
    problems: int = 2000,
) -> Findings:
    """Checks each family, audits a solve of each case with them, and measures the cases with and without each.

    Every run is on one thread, and all that are compared group their pairs alike. Ctrl-C returns the findings so far.

    Args:
        cases: Pairs of an instance and a budget, or a suite file.
        seeds: How many seeds each case is run with. By default 5, or those of the suite.
        time_limit: Seconds for each run. By default 60, or those of the suite.
        problems: How many small problems the check draws.

    Raises:
        CheckError, AuditError: If a cut is wrong.
    """
    with adapted({"families": families}, {}) as keywords, tempfile.TemporaryDirectory() as folder:
        suite = cases if isinstance(cases, str | os.PathLike) else _suite_of(cases, pathlib.Path(folder))
        return Findings(_native.examine(keywords["families"], suite, problems, seeds, time_limit))


def _suite_of(cases: Iterable[Case], folder: pathlib.Path) -> pathlib.Path:
    """Writes a suite, and the instances that are only in memory, into `folder`."""
    tables = [f"time_limit = {_USUAL_TIME_LIMIT}"]
    for number, case in enumerate(cases, start=1):
        if not isinstance(case, tuple | list) or len(case) != 2:
            raise InputError(f"a case is (instance, budget), not {case!r}")
        instance, budget = case
        if isinstance(instance, Instance):
            name = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', instance.name)}".rstrip("-")
            instance.write(folder / name)
        else:
            name = os.path.abspath(instance) if os.path.exists(instance) else os.fspath(instance)
        # A string of JSON is one of TOML too.
        name, budget = (json.dumps(str(text), ensure_ascii=False) for text in (name, budget))
        tables.append(f"[[cases]]\ninstances = [{name}]\nbudgets = [{budget}]")
    if len(tables) == 1:
        raise InputError("there is no case; give a list of (instance, budget)")
    (folder / "cases.toml").write_text("\n".join(tables), encoding="utf-8")
    return folder / "cases.toml"
