"""Maps as GDAL writes and reads them, and as Python holds them."""

import math
import multiprocessing
import pickle
import subprocess

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
from shapely import LineString, MultiLineString, Point

import gorg

pytestmark = pytest.mark.filterwarnings("ignore::gorg.Notice")

EAST, NORTH = 550_000, 5_800_000


def at(*points):
    return [(EAST + x, NORTH + y) for x, y in points]


def streets():
    """From the end of Mühlweg to that of High Street it is 100 + 250 m."""
    lines = [
        MultiLineString([at((0, 0), (100, 0), (200, 0)), at((290, 120), (200, 0))]),
        LineString(at((100, 1e-7), (100, -100))),
        None,
    ]
    columns = {"name": ["High Street", "Mühlweg", None], "lanes": [2, 1, 0], "lit": [True, False, True]}
    return gpd.GeoDataFrame(columns, geometry=lines, crs=25832)


def trips():
    return gpd.GeoDataFrame({"trips": [2]}, geometry=[LineString(at((103, -104), (293, 124)))], crs=25832)


def travel(instance):
    return gorg.evaluate(instance).routing_cost


@pytest.mark.parametrize("extension", ["geojson", "gpkg", "shp"])
@pytest.mark.parametrize("crs", [25832, 4326, 3857, 31467, "+proj=utm +zone=32 +ellps=GRS80 +units=us-ft"])
def test_files_and_frames_give_the_same_in_any_system(tmp_path, extension, crs):
    links, demand = streets().to_crs(crs), trips().to_crs(4326)
    links.to_file(tmp_path / f"links.{extension}")
    demand.to_file(tmp_path / f"demand.{extension}")
    # GeoJSON can only name a system that has a code.
    instance = gorg.Instance.read(tmp_path, crs=crs if extension == "geojson" and isinstance(crs, str) else None)
    assert instance.link_names == ["High Street", "High Street", "Mühlweg"]
    assert travel(instance) == pytest.approx(700, rel=6e-4)
    assert travel(gorg.Instance.from_frames(links, demand)) == pytest.approx(travel(instance))
    assert any("at most 5" in notice or "at most 4." in notice for notice in instance.notices)


@pytest.mark.parametrize(
    ("crs", "place"),
    [(4301, (139.7, 35.7)), (27700, (-1.5, 53.8)), (31468, (11.6, 48.1)), (28992, (5.1, 52.1)), (2056, (8.5, 47.4)),
     (2154, (2.3, 48.9)), (2263, (-73.9, 40.7)), (3857, (10, 53.5)), (4267, (-97, 38)),
     (3035, (9, 50)), (5514, (14.4, 50.1))],
)  # fmt: skip
def test_geojson_is_in_wgs84(tmp_path, crs, place):
    ends = [place, (place[0] + 0.01, place[1])]
    frame = gpd.GeoDataFrame(geometry=[LineString(ends)], crs=4326).to_crs(crs)
    frame.to_file(tmp_path / "links.shp")
    for instance in (gorg.Instance.from_frames(frame), gorg.Instance.read(tmp_path)):
        written = gorg.evaluate(instance).to_geojson()["features"][0]["geometry"]["coordinates"]
        assert pyproj.Geod(ellps="WGS84").inv(*written[0], *place)[2] < 10


def test_geojson_without_a_place_on_the_earth_names_no_file():
    instance = gorg.Instance.from_frames(streets().set_crs(None, allow_override=True))
    with pytest.raises(gorg.InputError, match=r"^GeoJSON needs"):
        gorg.evaluate(instance).to_geojson()


@pytest.mark.parametrize(("extension", "code"), [("geojson", 4326), ("gpkg", 25832)])
@pytest.mark.parametrize("source", ["file", "frame"])
def test_gdal_reads_the_shapes_and_attributes_that_are_written(tmp_path, extension, code, source):
    streets().to_file(tmp_path / "links.gpkg")
    trips().to_file(tmp_path / "demand.gpkg")
    instance = gorg.Instance.read(tmp_path) if source == "file" else gorg.Instance.from_frames(streets(), trips())
    path = tmp_path / f"plan.{extension}"
    gorg.solve(instance, "100%").write(path)
    info = subprocess.run(["ogrinfo", "-ro", "-al", path], capture_output=True, text=True, check=True)
    assert not info.stderr and f'"EPSG",{code}' in info.stdout and "link_name (String) = Mühlweg" in info.stdout
    written = gpd.read_file(path, layer=0).dropna(subset="link_name").to_crs(25832).set_index("length")
    curved = written.loc[250.0]
    assert curved.geometry.equals_exact(LineString(at((100, 0), (200, 0), (290, 120))), 1e-3)
    assert (curved["lanes"], curved["load"], curved["status"], bool(curved["lit"])) == (2, 2, "new", True)


@pytest.mark.parametrize("kind", ["COMPOUNDCURVE", "MULTICURVE", "MULTILINESTRINGZM"])
def test_plain_lines_are_read_whatever_the_type_of_their_layer(tmp_path, kind):
    plain, other = tmp_path / "plain.gpkg", tmp_path / "other.gpkg"
    streets().to_file(plain)
    subprocess.run(["ogr2ogr", "-nlt", kind, other, plain], check=True)
    lengths = [[link.length for link in gorg.Instance.read(path).links] for path in (plain, other)]
    assert len(lengths[0]) == 3 and lengths[0] == lengths[1]


def test_several_layers_and_missing_or_damaged_files_say_what_to_do(tmp_path):
    def refusal(path, **keywords):
        with pytest.raises(gorg.InputError) as caught:
            gorg.Instance.read(path, **keywords)
        return str(caught.value)

    package = tmp_path / "town.gpkg"
    for layer in ("roads", "rails"):
        streets().to_file(package, layer=layer)
    assert "'rails' and 'roads'; choose one with `layer`" in refusal(package)
    assert "no layer 'paths'" in refusal(package, layer="paths")
    assert len(gorg.Instance.read(package, layer="Roads").links) == 3

    shapes = tmp_path / "town.shp"
    streets().to_crs(4326).to_file(shapes)
    for extension in (".shp", ".dbf"):
        whole = shapes.with_suffix(extension).read_bytes()
        for end in range(0, len(whole) - 1, 7):
            shapes.with_suffix(extension).write_bytes(whole[:end])
            assert "town" in refusal(shapes)
        shapes.with_suffix(extension).write_bytes(whole)
    shapes.with_suffix(".prj").unlink()
    assert "not stated" in refusal(shapes) and len(gorg.Instance.read(shapes, crs=4326).links) == 3
    shapes.with_suffix(".dbf").unlink()
    assert "town.dbf is missing" in refusal(shapes)


def test_a_package_may_hold_its_own_demand(tmp_path):
    package = tmp_path / "town.gpkg"
    roads = streets()
    roads.to_file(package, layer="roads")
    roads.iloc[:1][["geometry"]].assign(trips=7).to_file(package, layer="Demand")
    town = gorg.Instance.read(package)
    assert len(town.links) == 4 and town.info()["total_demand"] == 7

    (x, y), *_, (to_x, to_y) = roads.geometry[1].coords
    (tmp_path / "trips.csv").write_text(f"from_x,from_y,to_x,to_y,trips\n{x},{y},{to_x},{to_y},2\n")
    town = gorg.Instance.read(package)
    assert town.info()["total_demand"] == 2
    assert any("read trips.csv and left town.gpkg" in notice for notice in town.notices)


def test_a_shapefile_in_a_code_page_keeps_its_names(tmp_path):
    streets().to_file(tmp_path / "links.shp", encoding="cp1252")
    assert "Mühlweg" in gorg.Instance.read(tmp_path).link_names
    (tmp_path / "links.cpg").unlink()
    assert "Mühlweg" in gorg.Instance.read(tmp_path).link_names


def test_the_package_of_osmnx_has_nodes_and_edges(tmp_path):
    places = at((0, 0), (30, 40), (90, 40))
    nodes = gpd.GeoDataFrame({"osmid": [11, 12, 13], "name": ["Mill", None, None]}, geometry=[*map(Point, places)])
    edges = gpd.GeoDataFrame({"u": [11, 13], "v": [12, 12]}, geometry=[LineString(places[:2]), LineString(places[1:])])
    for layer, frame in [("nodes", nodes), ("edges", edges)]:
        frame.set_crs(25832).to_file(tmp_path / "graph.gpkg", layer=layer)
    (tmp_path / "demand.csv").write_text("from,to,demand\n11,13,1\n")
    result = gorg.solve(tmp_path, "100%")
    assert (result.routing_cost, result.to_dict()["stops"][0]["name"]) == (110, "Mill")


def test_trips_between_places_go_to_the_nearest_lines():
    (x, y), (to_x, to_y) = places = at((103, -104), (293, 124))
    degrees = trips().to_crs(4326).geometry[0].coords
    for demand in (
        {tuple(places): 2},
        {tuple(map(Point, places)): 2},
        pd.DataFrame({"from_x": [x], "from_y": y, "to_x": to_x, "to_y": to_y, "trips": 2}),
        pd.DataFrame([[*degrees[0], *degrees[1]]] * 2, columns=["start_lng", "start_lat", "end_lng", "end_lat"]),
    ):
        with pytest.warns(gorg.Notice, match="at most 5 m away"):
            assert travel(gorg.Instance.from_frames(streets(), demand)) == pytest.approx(700)


def test_the_pieces_of_a_line_share_its_upgrade_and_come_back_as_rows():
    links = streets().assign(minutes=[35, 10, 0], after=[7, None, None], cost=[70, None, None])
    result = gorg.solve(gorg.Instance.from_frames(links, trips(), length="minutes", upgraded="after"), 50)
    assert result.routing_cost == pytest.approx(2 * (10 + 5))
    new = result.to_frame().query("status == 'new'")
    assert (list(new.index), list(new.length)) == ([0], [pytest.approx(250)])


def test_a_place_splits_the_edges_of_a_graph_in_both_directions():
    graph = nx.MultiDiGraph(crs="EPSG:25832")
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(at((0, 0), (100, 0), (100, 50))))
    graph.add_edges_from([(0, 1, {"length": 100, "slope": "up"}), (1, 0, {"length": 50, "slope": "down"})])
    graph.add_edge(1, 2, length=50)
    demand = pd.DataFrame({"from_x": [EAST + 40], "from_y": NORTH + 3, "to_x": EAST + 100, "to_y": NORTH + 50})
    instance = gorg.Instance.from_networkx(graph, demand.assign(trips=1))
    place = (EAST + 40, NORTH)
    assert (instance.stops, instance.demand) == ([0, 1, 2, place], {(place, 2): 1})
    design = gorg.evaluate(instance, [(place, 1), (1, 2)]).to_networkx()
    edges = {(one, other): (data.get("slope"), data["length"]) for one, other, data in design.edges(data=True)}
    assert edges == {(place, 1): ("up", 60), (1, place): ("down", 30), (1, 2): (None, 50)}
    assert gorg.evaluate(instance, [(0, 1), (1, 2, 0)]).building_cost == 150
    for x in (0, None):
        with pytest.raises(gorg.InputError, match=r"row 0 of the demand.*drop_unreachable"):
            gorg.Instance.from_networkx(graph, demand.assign(trips=1, to_x=x))


def test_demand_on_islands_can_be_left_out():
    graph, demand = nx.Graph([(1, 2, {"length": 3}), (3, 4, {"length": 1})]), {(1, 2): 1, (2, 3): 6}
    assert "6 passenger(s)" in gorg.solve(gorg.Instance.from_networkx(graph, demand), 9).explanation
    assert travel(gorg.Instance.from_networkx(graph, demand, drop_unreachable=True)) == 3


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_edges_of_a_design_name_its_own_links(kind):
    graph = kind()
    for one, other, length, cost in [(1, 2, 9, 1), (1, 2, 5, 2), (2, 1, 1, 7), (2, 3, 4, 1), (3, 2, 2, 3)]:
        graph.add_edge(one, other, length=length, cost=cost)
    instance = gorg.Instance.from_networkx(graph, {(1, 3): 1}, two_way=True)
    for budget in (2, 3, 5, 10):
        result = gorg.solve(instance, budget)
        edges = list(result.to_networkx().edges(keys=True))
        for named in (edges, [(other, one, key) for one, other, key in edges], [link.key for link in result.links]):
            assert gorg.evaluate(instance, named).links == result.links
    assert (1, 2, 1) in gorg.solve(instance, 3).to_networkx().edges


def test_the_defaults_of_graphml_hold(tmp_path):
    graph = nx.Graph([(1, 2, {"length": 3}), (2, 3, {"length": 1, "existing": False})], edge_default={"existing": True})
    nx.write_graphml(graph, tmp_path / "links.graphml")
    for instance in (
        gorg.Instance.from_networkx(nx.read_graphml(tmp_path / "links.graphml")),
        gorg.Instance.read(tmp_path),
    ):
        assert [link.existing for link in instance.links] == [True, False]


def test_labels_masks_and_single_precision_are_not_misread():
    links = pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"], "length": [1, 2]})
    labelled = pd.DataFrame([[0, 5, 0], [0, 0, 0], [0, 0, 0]], index=list("cba"), columns=list("cba"))
    assert gorg.Instance.from_frames(links, (labelled, list("abc"))).demand == {("b", "c"): 5}
    with pytest.raises(gorg.InputError, match="'x', which is none of the ids"):
        gorg.Instance.from_frames(links, (labelled.rename(index={"a": "x"}), list("abc")))
    masked = np.ma.masked_equal([[0, 1, 999], [0, 0, 0], [0, 0, 0]], 999)
    assert gorg.Instance.from_frames(links, (masked, list("abc"))).demand == {("a", "b"): 1}
    graph = nx.Graph([(1, 2, {"length": 1, "build_together": np.float32(math.nan)})])
    assert gorg.Instance.from_networkx(graph).links[0].project is None


def test_instances_and_results_travel_between_processes(millbrook):
    instance = gorg.Instance.from_frames(streets(), trips(), fallback=1000)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply(gorg.solve, (instance, "100%"))
    assert result.to_geojson() == gorg.solve(instance, "100%").to_geojson()
    assert set(result.to_frame()["name"]) == {"High Street", "Mühlweg"}
    assert gorg.evaluate(instance, result).routing_cost == result.routing_cost
    for original in (gorg.solve("grid:3x3", 1), gorg.evaluate(millbrook, price=2, forbid="East ring")):
        assert pickle.loads(pickle.dumps(original)).to_dict() == original.to_dict()
    for original in (gorg.frontier(millbrook, 3), gorg.schedule(millbrook, [20, 50])):
        assert pickle.loads(pickle.dumps(original)).to_html() == original.to_html()
