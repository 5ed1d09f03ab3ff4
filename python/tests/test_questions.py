"""Timetables, and what follows a result."""

import datetime
import pickle
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import gorg

TOWN = Path(__file__).parents[2] / "instances" / "larkhaven"


def test_a_timetable_speaks_of_stations_and_projects(tmp_path):
    with pytest.warns(gorg.Notice, match="the demand is by zone"):
        town = gorg.Instance.read(TOWN, date=datetime.date(2027, 3, 2), hours="16:00-18:00", transfer_penalty=3)
    result = gorg.solve(town, 60, alternatives=True)
    assert not [stop for stop in town.stops if "#" in stop]
    assert result.to_dict()["service"] == {"date": "2027-03-02", "hours": "16:00 to 18:00"}
    names = [item["project"] for item in result.to_build]
    assert {link.project for link in result.new_links} == set(names)
    assert len(names) + len(result.not_chosen) == len(result.alternatives) == 5
    for design in (names, result.to_build, result.new_links, result):
        assert gorg.evaluate(town, design).routing_cost == result.routing_cost
    assert gorg.solve(town, 60, start=result).routing_cost == result.routing_cost
    assert pickle.loads(pickle.dumps(result)).alternatives == result.alternatives
    assert len(result.to_frame()) == result.to_networkx().number_of_edges() / 2
    result.write_pairs(tmp_path / "pairs.csv")
    pairs = pd.read_csv(tmp_path / "pairs.csv")
    saved = sum(gain["travel_saved"] for gain in result.gain_by_origin)
    assert (pairs.passengers * pairs.saved).sum() == pytest.approx(saved)
    assert saved == pytest.approx(result.current_routing_cost - result.routing_cost)
    schedule = gorg.schedule(town, [20, 60])
    assert gorg.evaluate(town, schedule).routing_cost == schedule.to_dict()["periods"][1]["routing_cost"]
    with pytest.warns(gorg.Notice, match="the service is that of"):
        by_gravity = gorg.Instance.read(TOWN, gravity=("population", "jobs"))
    assert by_gravity.info()["total_demand"] == pytest.approx(10_000)


def test_alternatives_and_gains_have_the_graphs_own_ids(tmp_path):
    graph = nx.Graph([(1, 2, {"length": 5, "existing": True}), (2, 3, {"length": 5, "existing": True})])
    graph.add_edge(1, 3, length=4, existing=False)
    town = gorg.Instance.from_networkx(graph, {(1, 3): 2, (3, 1): 1}, title="Vision", units={"length": "minutes"})
    result = gorg.solve(town, 4, alternatives=True)
    assert [(entry["from"], entry["to"], entry["difference"]) for entry in result.alternatives] == [(1, 3, 18)]
    assert [(gain["origin"], gain["travel_saved"]) for gain in result.gain_by_origin] == [(1, 12), (3, 6)]
    assert "<h1>Vision</h1>" in result.to_html() and "times minutes" in str(result)
    plan = gorg.lines(town, result, period=4)
    assert (plan.direct_trips, plan.changes, plan.fleet) == (3, 0, 2)
    for each in (result, plan, gorg.frontier(town, 2), gorg.schedule(town, [0, 4])):
        each.write(tmp_path / "plan.xlsx")
        assert (tmp_path / "plan.xlsx").read_bytes().startswith(b"PK")
        (tmp_path / "plan.xlsx").unlink()
