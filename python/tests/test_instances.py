import math
import warnings

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, MultiLineString, Point

import gorg

LINKS = {"u": [1, 2, 1, 3], "v": [2, 3, 3, 4], "length": [2.5, 2, 3, 1.5]}
TRIPS = {(1, 4): 10, (2, 4): 4, (1, 2): 1}
MATRIX = [[0, 1, 0, 6], [0, 0, 0, 4], [0, 0, 0, 0], [4, 0, 0, 0]]


def test_ids_of_any_type_come_back_as_they_were(graph, demand):
    new = {"A": 1, "B": "1", "C": (0, 1), "D": frozenset({2})}
    trips = {(new[one], new[other]): amount for (one, other), amount in demand.items()}
    result = gorg.solve(gorg.Instance.from_networkx(nx.relabel_nodes(graph, new), trips, length="km"), budget=7)
    expected = {frozenset(new[stop] for stop in ends) for ends in ("BC", "AC", "CD")}
    assert (result.status, result.routing_cost) == ("optimal", 64)
    assert {frozenset((item["from"], item["to"])) for item in result.to_build} == expected
    assert set(map(frozenset, result.to_networkx().edges)) == expected
    assert {frozenset(ends) for ends in result.to_frame()[["from", "to"]].to_numpy().tolist()} == expected
    assert [feature["properties"]["id"] for feature in result.to_geojson()["features"][3:]] == list(new.values())


@pytest.mark.parametrize(
    "demand",
    [
        TRIPS,
        {1: {4: 10, 2: 1}, 2: {4: 4}},
        [(1, 4, 10), (2, 4, 4), (1, 2, 1), (9, 1, 0)],
        pd.Series(TRIPS),
        pd.DataFrame({"trips": [10.0, 4, 1], "Origin": [1, 2, 1], "Destination": [4, 4, 2]}),
        pd.DataFrame(MATRIX, index=[1, 2, 3, 4], columns=[1, 2, 3, 4]),
        (MATRIX, [1, 2, 3, 4]),
        (np.array(MATRIX), np.arange(1, 5)),
        (np.array(MATRIX), {4: 3, 3: 2, 2: 1, 1: 0}),
    ],
)
def test_every_form_of_demand_means_the_same(demand):
    assert gorg.Instance.from_frames(pd.DataFrame(LINKS), demand).demand == TRIPS


def test_missing_demand_counts_as_zero_with_a_notice():
    pivot = pd.Series(TRIPS).unstack().astype("Int64")
    with pytest.warns(gorg.Notice, match="1 value") as caught:
        assert gorg.Instance.from_frames(pd.DataFrame(LINKS), pivot).demand == TRIPS
    assert caught[0].filename == __file__


def test_a_street_network_keeps_its_edges():
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from((node, {"x": str(4 + node / 10), "y": "52"}) for node in (1, 2, 3))
    streets.add_edge(1, 2, length="9", name="Long Lane", existing="True")
    streets.add_edge(1, 2, length="5", name="Short Cut", existing="False")
    streets.add_edge(2, 1, length="5", name="Short Cut", existing=math.nan)
    streets.add_edge(2, 3, length="1", name="One Way", existing=True)
    with pytest.warns(gorg.Notice, match="2 one-way"):
        instance = gorg.Instance.from_networkx(streets, {(1, 3): 2}, two_way=True)
    result = gorg.solve(instance, budget=5)
    assert [(item["key"], item["loss_without"]) for item in result.to_build] == [((1, 2, 1), 8)]
    design = result.to_networkx()
    assert {data["name"]: data["status"] for *_, data in design.edges(data=True)}["Short Cut"] == "new"
    assert design.number_of_edges() == 3 and design.graph["crs"] == "epsg:4326"
    assert result.to_geojson()["features"][0]["geometry"]["coordinates"] == [[4.1, 52], [4.2, 52]]
    for named in ([(1, 2)], [(1, 2, 1)], result.to_build, result.new_links, result):
        assert gorg.evaluate(instance, named).routing_cost == 12


def test_a_frame_means_what_a_file_with_its_columns_does(tmp_path):
    links = pd.DataFrame(LINKS | {"oneway": [-1, None, 0, 0], "building_cost": 9, "project": ["P", "P", None, None]})
    links.to_csv(tmp_path / "links.csv", index=False)
    (tmp_path / "demand.csv").write_text("from,to,demand\n1,2,1\n")
    for keywords, travel in [({}, 5), ({"two_way": True}, 2.5)]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gorg.Notice)
            both = gorg.Instance.from_frames(links, {(1, 2): 1}, **keywords), gorg.Instance.read(tmp_path, **keywords)
        for instance in both:
            assert gorg.evaluate(instance).routing_cost == travel
            assert [(link.cost, link.project) for link in instance.links[1:3]] == [(9, "P"), (9, None)]


def test_projects_and_closed_stops_hold(graph, demand):
    graph.nodes["C"]["pass_through"] = False
    graph.add_edge("B", "D", km=9, corridor="Tram")
    graph.edges["A", "B"]["corridor"] = "Tram"
    instance = gorg.Instance.from_networkx(graph, demand, length=lambda edge: 2 * edge["km"], project="corridor")
    result = gorg.solve(instance, budget="100%")
    assert result.routing_cost == 2 * (10 * 11.5 + 4 * 9 + 2.5)
    assert result.to_build[0]["project"] == "Tram" and len(result.to_build[0]["links"]) == 2


def test_the_frames_of_osmnx_give_their_rows_back():
    places = {node: (9.9 + node / 100, 51.5) for node in (1, 2, 3, 4)}
    nodes = gpd.GeoDataFrame(
        geometry=[Point(at) for at in places.values()], index=pd.Index(places, name="osmid"), crs=4326
    )
    lines = [LineString([places[u], places[v]]) for u, v in zip(LINKS["u"], LINKS["v"], strict=True)]
    edges = gpd.GeoDataFrame(LINKS | {"key": 0}, geometry=lines, crs=4326).set_index(["u", "v", "key"])
    for stops in (nodes, None):
        result = gorg.solve(gorg.Instance.from_frames(edges, TRIPS, stops), budget=7)
        frame = result.to_frame()
        assert isinstance(frame, gpd.GeoDataFrame) and frame.crs == edges.crs
        assert frame["load"].to_dict() == {(3, 4, 0): 14, (1, 3, 0): 11, (2, 3, 0): 5}
        assert len(result.to_geojson()["features"]) == 7


def test_lines_alone_give_stops_and_lengths():
    lines = gpd.GeoDataFrame(geometry=[LineString([(0, 0), (0, 1)]), MultiLineString([[(0, 1), (0, 2)]])], crs=4326)
    with pytest.warns(gorg.Notice, match="in metres"):
        instance = gorg.Instance.from_frames(lines, {((0, 0), (0, 2)): 1})
    assert gorg.evaluate(instance).routing_cost == pytest.approx(221_150, rel=1e-3)


def test_files_are_read_with_the_flags_as_keywords(tmp_path):
    (tmp_path / "links.csv").write_text("from;to;walk;note\na;b;1,234;x\n")
    (tmp_path / "peak.csv").write_text("from,to,demand\na,b,2\n")
    with pytest.warns(gorg.Notice, match="'note'"):
        instance = gorg.Instance.read(
            tmp_path, columns={"length": "walk"}, decimal="comma", demand_file=tmp_path / "peak.csv"
        )
    assert instance.links == [gorg.Link("a", "b", 1.234, 1.234, False, None, None, None)]
    assert instance.info()["total_demand"] == 2
    with pytest.raises(gorg.InputError, match="would overwrite the input"):
        gorg.evaluate(instance).write(tmp_path / "peak.csv")


@pytest.mark.parametrize(
    ("change", "demand", "message"),
    [
        ({"length": [1, -2, 1, 1]}, TRIPS, "from 2 to 3: the length is '-2'"),
        ({"length": [1, None, 1, 1]}, TRIPS, "from 2 to 3: the length is missing"),
        ({"length": [1, "2 km", 1, 1]}, TRIPS, "'2 km'"),
        ({"length": [1, math.inf, 1, 1]}, TRIPS, "inf"),
        ({"v": [2, None, 3, 4]}, TRIPS, "row 1"),
        ({"existing": ["perhaps"] * 4}, TRIPS, "'perhaps'"),
        ({}, {("1", 4): 1}, "did you mean 1"),
        ({}, {(1, 4): -1}, "is -1"),
        ({}, {1: 4}, "the key 1"),
        ({}, (MATRIX, [1, 2, 3]), "3 ids"),
        ({}, (MATRIX, [1, 2, 3, 3]), "twice"),
        ({}, ([[0, "x"], [1]], [1, 2]), "only numbers"),
        ({}, pd.DataFrame({"p": [1], "q": [2], "r": [3]}), "rename"),
        ({}, pd.DataFrame([[1, 2, 3]]), "a list or a matrix"),
    ],
)
def test_bad_input_gets_a_clear_error(change, demand, message):
    with pytest.raises(gorg.InputError, match=message):
        gorg.Instance.from_frames(pd.DataFrame(LINKS | change), demand)


def test_a_wrong_attribute_or_object_is_named(graph, demand):
    with pytest.raises(gorg.InputError, match="length=HEADER"):
        gorg.Instance.from_networkx(nx.Graph([("A", "B", {"walk": 1})]))
    with pytest.raises(gorg.InputError, match="no 'euros'"):
        gorg.Instance.from_networkx(graph, demand, length="km", cost="euros")
    with pytest.raises(TypeError, match="from_networkx"):
        gorg.solve(graph, budget=7)
    with pytest.raises(gorg.InputError, match="no such file"):
        gorg.Instance.read("nowhere")
