"""Puts the public data sets that the suites name into instances/data.

    python3 scripts/public_data.py FOLDER

FOLDER holds clones of the repositories that docs/bench.md lists. Files are found there by their names.
"""

from __future__ import annotations

import csv
import math
import shutil
import sys
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).parents[1] / "instances" / "data"

# gorg reads these as they are: each with a file or folder that is in its own, and the files to copy.
COPIES = {
    **{
        name: (f"{name}_links.txt", f"{name}_*.txt")
        for name in ("mandl1", "mumford0", "mumford1", "mumford3", "rivera1")
    },
    **{name: (f"{name}/basis", "basis/*") for name in ("toy", "grid", "ring", "sioux_falls", "goevb")},
    "Chicago-Sketch": ("ChicagoSketch_net.tntp", "*.tntp"),
}
TREES = ["30a", "40a", "40b", "50", "70a"]

# How many times longer a street feels without a cycle lane, in the model of Steinacker and others (2022).
PENALTIES = {"trunk": 7.0, "primary": 7.0, "secondary": 2.4, "tertiary": 1.4}
ON_OTHER_STREETS = 1.1
STREET_COUNTS = [10, 40]
# A station that is farther away lies outside the map.
MAX_METRES_TO_JUNCTION = 300
METRES_PER_DEGREE = 111_000


class Street(NamedTuple):
    source: str
    target: str
    length: float
    penalty: float
    name: str


def find(sources: Path, pattern: str) -> Path:
    found = sorted(sources.rglob(pattern))
    if not found:
        sys.exit(f"there is no {pattern} in {sources}; docs/bench.md says what to clone there")
    return found[0]


def write(name: str, file: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    (DATA / name).mkdir(parents=True, exist_ok=True)
    with (DATA / name / file).open("w", newline="", encoding="utf-8") as out:
        csv.writer(out).writerows([header.split(","), *rows])


def copy(sources: Path) -> None:
    DATA.mkdir(exist_ok=True)
    # LinTim's data sets include it.
    shutil.copyfile(find(sources, "Global-Config.cnf"), DATA / "Global-Config.cnf")
    for name, (mark, files) in COPIES.items():
        folder = find(sources, mark).parent
        for file in filter(Path.is_file, folder.glob(files)):
            target = DATA / name / file.relative_to(folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)


def convert_tree(sources: Path, size: str) -> None:
    """The file has n, and matrices of lengths and demand. With a cost of 1 each, a budget of n - 1 asks for a tree."""
    words = find(sources, f"Raidl_{size}.txt").read_text().split()
    stops = int(words[0])
    lengths, demand = words[1 : 1 + stops**2], words[1 + stops**2 :]
    pairs = [(one + 1, other + 1, one * stops + other) for one, other in combinations(range(stops), 2)]
    write(f"raidl{size}", "links.csv", "from,to,length,cost", ((u, v, lengths[cell], 1) for u, v, cell in pairs))
    write(f"raidl{size}", "demand.csv", "from,to,demand", ((u, v, demand[cell]) for u, v, cell in pairs))


def read_streets(path: Path) -> tuple[dict[str, tuple[float, float]], list[Street]]:
    """The longitude and latitude of each junction, and the streets."""
    root = ET.parse(path).getroot()
    names = {key.get("id"): key.attrib["attr.name"] for key in root.iterfind("{*}key")}

    def attributes(element: ET.Element) -> dict[str, str]:
        return {names[data.get("key")]: data.text or "" for data in element}

    def place(node: dict[str, str]) -> tuple[float, float]:
        return float(node["x"]), float(node["y"])

    def street(edge: ET.Element) -> Street:
        own = attributes(edge)
        penalty = max((value for kind, value in PENALTIES.items() if kind in own["highway"]), default=ON_OTHER_STREETS)
        return Street(edge.attrib["source"], edge.attrib["target"], float(own["length"]), penalty, own.get("name", ""))

    places = {node.attrib["id"]: place(attributes(node)) for node in root.iterfind(".//{*}node")}
    return places, [own for own in map(street, root.iterfind(".//{*}edge")) if own.source != own.target]


def convert_hamburg(sources: Path) -> None:
    """A lane has its street's true length, and costs that. Trips go between the junctions nearest to their ends.

    In `hamburg-N-streets`, only the N longest named main streets can get lanes, each as one project.
    """
    places, streets = read_streets(find(sources, "hh.graphml"))

    @cache
    def nearest(lat: float, lon: float) -> str | None:
        shrink = math.cos(math.radians(lat))
        degrees, stop = min((math.hypot(shrink * (x - lon), y - lat), stop) for stop, (x, y) in places.items())
        return stop if degrees * METRES_PER_DEGREE <= MAX_METRES_TO_JUNCTION else None

    trips: Counter[tuple[str, str]] = Counter()
    with find(sources, "hh_cleaned.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            start, end = (
                nearest(float(row[f"{at} latitude"]), float(row[f"{at} longitude"])) for at in ("start", "end")
            )
            if start and end and start != end:
                trips[start, end] += int(row["number of trips"])

    def write_city(name: str, lanes: Iterable[tuple[Street, str]]) -> None:
        today = [(own.source, own.target, round(own.length * own.penalty, 1), 0, 1, "") for own in streets]
        new = [
            (own.source, own.target, round(own.length, 1), round(own.length, 1), 0, project) for own, project in lanes
        ]
        write(name, "links.csv", "from,to,length,cost,existing,project", [*today, *new])
        write(name, "nodes.csv", "id,lon,lat", ((stop, *place) for stop, place in places.items()))
        write(name, "demand.csv", "from,to,demand", ((*pair, count) for pair, count in trips.items()))

    write_city("hamburg", ((own, "") for own in streets))
    # A name in brackets is a list of several.
    main = [own for own in streets if own.penalty > ON_OTHER_STREETS and own.name[:1] not in ("", "[")]
    metres: Counter[str] = Counter()
    for own in main:
        metres[own.name] += round(own.length)
    for count in STREET_COUNTS:
        longest = dict(metres.most_common(count))
        write_city(f"hamburg-{count}-streets", ((own, own.name) for own in main if own.name in longest))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    copy(Path(sys.argv[1]))
    for size in TREES:
        convert_tree(Path(sys.argv[1]), size)
    convert_hamburg(Path(sys.argv[1]))
