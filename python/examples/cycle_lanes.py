"""Which streets are worth a cycle lane?

    python cycle_lanes.py town.graphml KILOMETRES

The file is a street network that OSMnx has saved:

    osmnx.save_graphml(osmnx.graph_from_place("Nootdorp, Netherlands", network_type="drive"), "town.graphml")

Riding among cars feels longer than it is, and more so on a busy road. A lane takes that away, and costs its length.
The factors and the trips below are made up; put in your own.
"""

import random
import sys
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

import gorg

FEELS_LONGER = {"trunk": 3.0, "primary": 2.5, "secondary": 2.0, "tertiary": 1.6, "cycleway": 1.0}
ON_OTHER_STREETS = 1.2
TRIPS = 2000


def felt_length(street: Mapping[str, Any]) -> float:
    kinds = [factor for kind, factor in FEELS_LONGER.items() if kind in str(street.get("highway"))]
    return float(street["length"]) * max(kinds, default=ON_OTHER_STREETS)


def made_up_trips(network: nx.MultiDiGraph) -> dict[tuple[Hashable, Hashable], int]:
    """From anywhere to one of ten destinations, such as schools and shops."""
    dice = random.Random(1)
    nodes = sorted(max(nx.strongly_connected_components(network.to_directed()), key=len), key=str)
    destinations = dice.sample(nodes, min(10, len(nodes)))
    trips = ((dice.choice(nodes), dice.choice(destinations)) for _ in range(TRIPS))
    return Counter(trip for trip in trips if trip[0] != trip[1])


def main(path: str, kilometres: float) -> None:
    network = nx.read_graphml(path, force_multigraph=True)
    instance = gorg.Instance.from_networkx(network, made_up_trips(network), length=felt_length, upgraded="length")
    result = gorg.solve(instance, budget=1000 * kilometres, time_limit=60)
    print(result)

    lanes: dict[str, float] = {}
    for lane in result.to_build:
        name = lane.get("link_name", "unnamed streets")
        lanes[name] = lanes.get(name, 0) + lane["cost"]
    print("\nLanes, from the street with the most valuable one:")
    for name, metres in lanes.items():
        print(f"{metres:7.0f} m  {name}")
    result.write("cycle-lanes.html")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
