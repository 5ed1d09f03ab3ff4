"""Measures the figures of the manual, and writes them between the marks `<!-- figures: NAME -->` and `<!-- end -->`.

    python scripts/figures.py FOLDER [NAME...]

`make figures` builds what this needs. What FOLDER holds from an earlier run is not measured again.
"""

from __future__ import annotations

import csv
import json
import re
import subprocess
import sys
import textwrap
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

ROOT = Path(__file__).parents[1]
GORG = ROOT / "target/release/gorg"
DATA = "instances/data"
PAGES = ["docs/benchmarks.md", "docs/cut-tutorial.md", "docs/study.md", "README.md"]
MARKS = re.compile(r"(<!-- figures: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)

CERTIFIED = [
    (f"{DATA}/sioux_falls", "1.25mst"),
    (f"{DATA}/mumford0", "1.25mst"),
    (f"{DATA}/rivera1", "1.1mst"),
    (f"{DATA}/hamburg-10-streets", "40%"),
]
LONG_SEARCH = ("planar:190:1", "1.25mst")
ON_PROCESSES = """
import concurrent.futures, multiprocessing, sys, gorg
with concurrent.futures.ProcessPoolExecutor(int(sys.argv[3]), multiprocessing.get_context("spawn")) as pool:
    print(gorg.solve(sys.argv[1], sys.argv[2], executor=pool, threads=1).seconds)
"""
COMMANDS = [
    "info planar:10000:1",
    "solve planar:10000:1 --budget 2mst --gap 0.01",
    "spanner planar:100000:1 --stretch 1.5",
    "frontier planar:40:1 --points 10",
]

Record = dict[str, Any]


def table(header: str, rows: Iterable[Sequence[object]]) -> str:
    """A column whose title in `header` ends with a colon is aligned right."""
    titles = header.split("|")
    lines = [[title.rstrip(":") for title in titles], ["---:" if title.endswith(":") else "---" for title in titles]]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in [*lines, *rows])


def rounded(value: float) -> str:
    """To two digits, which is all that a second run would confirm."""
    return f"{float(f'{value:.2g}'):,g}"


def case_name(instance: str) -> str:
    return f"`{Path(instance).name}`"


def counted_seconds(record: Record) -> float:
    return float(record["seconds"] if record["status"] == "optimal" else record["settings"]["time_limit"])


def outcome(record: Record) -> str:
    if record["status"] == "optimal":
        return f"proved in {rounded(record['seconds'])} s"
    return f"gap of {rounded(100 * record['gap'])} % after {rounded(record['seconds'])} s"


class Figures:
    """Each public method gives the text of the block of its name."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder.resolve()

    def _run(self, name: str, *command: object) -> tuple[str, float]:
        """The output of a command, and its seconds."""
        kept = self._folder / f"{name}.json"
        if not kept.exists():
            start = time.perf_counter()
            output = subprocess.run(list(map(str, command)), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
            kept.write_text(json.dumps([output.stdout, time.perf_counter() - start]))
        text, seconds = json.loads(kept.read_text())
        return text, seconds

    def _records(self, suite: str) -> list[Record]:
        self._run(suite, GORG, "bench", f"instances/{suite}.toml", "-o", self._folder / suite)
        records = [json.loads(line) for line in (self._folder / suite / "records.jsonl").read_text().splitlines()]
        for record in records:
            if record["status"] == "failed":
                sys.exit(f"a run of {suite}.toml failed: {record['error']}")
        return records

    def _record(self, suite: str, instance: str, budget: str) -> Record:
        return next(own for own in self._records(suite) if (own["instance"], own["budget_label"]) == (instance, budget))

    def _race(self, suite: str, solver: str) -> tuple[list[float], int, int]:
        """gorg's speed-up over the solver's best configuration on each case, and how many cases each proves."""
        cases: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
        for own in self._records(suite):
            cases[own["instance_digest"] + str(own["question"])][own["configuration"]].append(own)

        def best(case: dict[str, list[Record]], of: str | None) -> tuple[float, bool]:
            return min(
                (
                    geometric_mean(map(counted_seconds, runs)),
                    all(own["status"] == "optimal" for own in runs),
                )
                for runs in case.values()
                if runs[0]["solver"] == of
            )

        results = [(best(case, None), best(case, solver)) for case in cases.values()]
        speed_ups = [theirs[0] / ours[0] for ours, theirs in results]
        return speed_ups, sum(ours[1] for ours, _ in results), sum(theirs[1] for _, theirs in results)

    def machine(self) -> str:
        own = self._records("growth")[0]["machine"]
        memory = round(own["memory_bytes"] / 2**30)
        return f"The machine has {own['cores']} cores of an {own['cpu']} and {memory} GiB. HiGHS is {own['highs']}."

    def rivals(self) -> str:
        def row(name: str, suite: str) -> Sequence[object]:
            speed_ups, ours, theirs = self._race(suite, name.lower())
            return name, len(speed_ups), ours, theirs, rounded(geometric_mean(speed_ups)), rounded(min(speed_ups))

        rows = [row("HiGHS", "rivals"), row("SCIP", "rivals"), row("Gurobi", "gurobi")]
        return table("Rival|Cases:|gorg proves:|The rival proves:|Speed-up:|Least speed-up:", rows)

    def _outcomes(self, suite: str) -> str:
        rows = [(case_name(own["instance"]), own["budget_label"], outcome(own)) for own in self._records(suite)]
        return table("Instance|Budget|Result", rows)

    def real(self) -> str:
        return self._outcomes("real")

    def hard(self) -> str:
        return self._outcomes("hard")

    def _rule_of_thumb(self, percent: int) -> tuple[float, float]:
        """The shares of today's travel in Hamburg that the rule and gorg save."""
        example = GORG.parent / "examples/remove_least_used"
        text, _ = self._run("rule", example, f"{DATA}/hamburg", 15, 2)
        line = next(line for line in text.splitlines() if line.startswith(f"{percent} %"))
        _, _, saved, today = map(float, re.findall(r"\d+", line))
        return saved / today, 1 - self._record("real", "data/hamburg", f"{percent}%")["routing_cost"] / today

    def rule(self) -> str:
        rows = [(f"{percent}%", *(f"{100 * own:.1f} %" for own in self._rule_of_thumb(percent))) for percent in (2, 15)]
        return table("Budget|The rule saves:|gorg saves:", rows)

    def growth(self) -> str:
        rows = [
            (case_name(own["instance"]), rounded(own["seconds"]), own["peak_memory_bytes"] // 2**20)
            for own in self._records("growth")
        ]
        return table("Instance|Seconds:|MiB:", rows)

    def commands(self) -> str:
        times = (self._run(f"command-{number}", GORG, *own.split(), "-q")[1] for number, own in enumerate(COMMANDS))
        rows = [(f"`gorg {own}`", rounded(seconds)) for own, seconds in zip(COMMANDS, times, strict=True)]
        return table("Command|Seconds:", rows)

    def ablation(self) -> str:
        self._records("ablation")
        with (self._folder / "ablation/summary.csv").open(newline="") as file:
            _default, *rows = sorted(
                csv.DictReader(file), key=lambda own: (own["verdict"] != "", float(own["speed-up"]))
            )
        clear = [own for own in rows if own["verdict"] in ("slower", "faster")]
        cells = [
            (f"`{own['configuration']}`", f"{float(own['speed-up']):.2f} ({own['speed-up 95 %']})") for own in clear
        ]
        others = ", ".join(f"`{own['configuration']}`" for own in rows if own not in clear)
        return (
            table("Left out|Speed without it:", cells) + f"\n\nThese make no clear difference on those cases: {others}."
        )

    def certificates(self) -> str:
        def row(instance: str, budget: str) -> Sequence[object]:
            name = Path(instance).name
            file = self._folder / f"{name}.cert"
            solve = (GORG, "solve", instance, "--budget", budget, "--threads", 1, "-q")
            _, plain = self._run(f"{name}-plain", *solve)
            _, certified = self._run(f"{name}-certified", *solve, "--certificate", file)
            _, verified = self._run(f"{name}-verified", GORG, "verify", instance, file)
            return case_name(instance), budget, *map(rounded, (plain, certified, verified, file.stat().st_size / 1e6))

        return table(
            "Instance|Budget|Solve, s:|With a certificate, s:|Verify, s:|MB:", (row(*own) for own in CERTIFIED)
        )

    def cluster(self) -> str:
        def on_processes(count: int) -> float:
            return float(self._run(f"workers-{count}", sys.executable, "-c", ON_PROCESSES, *LONG_SEARCH, count)[0])

        seconds = {"1": on_processes(1), "2": on_processes(2)}
        many = json.loads(self._run("workers-32", GORG.parent / "examples/simulated_cluster", *LONG_SEARCH, 32)[0])
        seconds["32, simulated"] = many["seconds"]
        rows = [(name, round(own), f"{seconds['1'] / own:.1f}") for name, own in seconds.items()]
        return (
            f"{table('Workers|Seconds:|Speed-up:', rows)}\n\n"
            f"The case is {case_name(LONG_SEARCH[0])} at {LONG_SEARCH[1]}. Its root takes {many['root_seconds']:.0f} s "
            f"before the first task. From then on, the 32 workers are {100 * many['busy']:.0f} % busy."
        )

    def tutorial(self) -> str:
        verdicts, _table = self._run("tutorial", sys.executable, "python/examples/square.py")[0].split("\n\n", 1)
        return "\n".join(["```text", *(textwrap.fill(line, 120) for line in verdicts.splitlines()), "```"])

    def study(self) -> str:
        self._run("study", GORG, "reproduce", "--time-limit", 3, "--threads", 1, "-o", self._folder / "study")
        with (self._folder / "study/verdicts.csv").open(newline="", encoding="utf-8") as file:
            _header, *rows = csv.reader(file)
        others = [row for row in rows if row[-1] != "agrees"]
        agreeing = f"{len(rows) - len(others)} claims and checks agree with the paper. These are the others:\n\n"
        return agreeing + table("Figure|Claim|Measured|Verdict", others)

    def headlines(self) -> str:
        highs, gurobi = self._race("rivals", "highs")[0], self._race("gurobi", "gurobi")[0]
        rule, ours = self._rule_of_thumb(2)
        streets = self._record("real", "data/hamburg-40-streets", "30%")
        city = self._record("growth", "planar:10000:1", "2mst")
        small, large = (self._record("hard", f"planar:{stops}:1", "1.1mst") for stops in (100, 1000))
        items = [
            f"On {len(highs)} real transit cases, gorg is {rounded(geometric_mean(highs))} times as fast as the "
            f"general solver HiGHS with its best model for each case. On the {len(gurobi)} smallest, which Gurobi's "
            f"free licence admits, it is {rounded(geometric_mean(gurobi))} times as fast as Gurobi, and "
            f"{rounded(min(gurobi))} times at the least.",
            f"Which of 40 Hamburg streets should get a cycle lane is {outcome(streets)}. With money for 2 % of all "
            f"streets, gorg's design saves {100 * (ours / rule - 1):.0f} % more travel than the planners' rule of "
            "removing the least used lanes.",
            "With twice the money that it takes to connect its stops, a random city of 10,000 stops reaches a gap of "
            f"1 % in {rounded(city['seconds'])} s.",
            "Tight budgets are harder. With only a tenth more than connecting takes, a city of 100 stops is "
            f"{outcome(small)}, and one of 1,000 stops has a {outcome(large)}.",
        ]
        return "\n".join(textwrap.fill(f"- {item}", 140, subsequent_indent="  ") for item in items)


def rewrite(page: Path, text_of: Callable[[str], str], names: Sequence[str]) -> None:
    def block(found: re.Match[str]) -> str:
        return f"{found[1]}{text_of(found[2])}\n{found[3]}" if not names or found[2] in names else found[0]

    page.write_text(MARKS.sub(block, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    figures = Figures(Path(sys.argv[1]))
    for page in PAGES:
        rewrite(ROOT / page, lambda name: getattr(figures, name)(), sys.argv[2:])
