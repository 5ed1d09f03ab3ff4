"""One network as ogr2ogr saves it: in each format, and in random coordinate systems and encodings."""

import json
import random
import re
import shlex
import subprocess

import pyproj
import pytest

import gorg

pytestmark = pytest.mark.filterwarnings("ignore::gorg.Notice")

# Degrees, grads, feet, heights, old datums, other prime meridians, and planes that are far out of scale.
SYSTEMS = """4326 4258 4807 4301 4121 4979 3857 3395 3035 25832 31467 2056 21781 27700 28992 2154 27572 2100 2039 5514
    31370 23030 3003 2180 2193 2263 2227 26910 5070 3347 6677 5186 3826 7855 31983 3460 2263+5703 25832+7837 4326+5773
    7415 5555 31282 3906""".split()  # noqa: SIM905
WORDS = {
    "UTF-8": ["Łódź", "東京", "Ærø"],
    "CP1252": ["Mühle", "Église", "Ærø"],
    "CP1250": ["Łódź", "Plzeň", "Győr"],
    "CP1251": ["Рынок", "Мост", "Вокзал"],
    "CP1253": ["Αγορά", "Λιμάνι", "Πλατεία"],
    "CP850": ["Mühle", "Église", "Ærø"],
    "CP932": ["東京", "品川", "新宿"],
    "ISO-8859-2": ["Łódź", "Plzeň", "Győr"],
}


def ogr2ogr(*arguments):
    subprocess.run(["ogr2ogr", *map(str, arguments)], check=True, capture_output=True)


def write_features(path, features):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
        for properties, kind, coordinates in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))


def draw_town(folder, dice, system, words):
    """A grid of bent streets in the middle of the system's area. Returns the place of each stop."""
    area = pyproj.CRS(f"EPSG:{system.split('+')[0]}").area_of_use
    east = area.west + (area.east - area.west) % 360.001 / 2
    north = (area.south + area.north) / 2 or 55
    places = {
        f"{words[row]} {column}": [east + column / 100 + dice.random() / 300, north + row / 100 + dice.random() / 300]
        for row in range(3)
        for column in range(3)
    }
    ids = list(places)
    streets = []
    for one, other in [(stop, stop + 1) for stop in range(9) if stop % 3 < 2] + [(stop, stop + 3) for stop in range(6)]:
        ends = places[ids[one]], places[ids[other]]
        bend = [(first + second) / 2 + dice.random() / 500 for first, second in zip(*ends, strict=True)]
        exists = other == one + 3 or one < 2
        properties = {
            "from": ids[one],
            "to": ids[other],
            "existing": exists,
            "building_cost": dice.randint(2, 9),
            "build_together": None if exists else dice.choice([None, *words]),
            "opened": dice.choice([None, "2020-05-17"]),
        }
        streets.append((properties, "LineString", [ends[0], bend, ends[1]]))
    write_features(folder / "links.geojson", streets)
    trips = [(*dice.sample(ids, 2), dice.randint(1, 9)) for _ in range(12)]
    (folder / "demand.csv").write_text("from,to,demand\n" + "".join(f"{a},{b},{n}\n" for a, b, n in trips), "utf-8")
    return places


def answer(path, **reading):
    result = gorg.solve(gorg.Instance.read(path, **reading), budget=10, threads=1)
    return result.routing_cost, sorted({link.project or "" for link in result.instance.links})


@pytest.mark.parametrize("seed", range(len(SYSTEMS)))
def test_every_format_system_and_encoding_gives_the_same_answer(tmp_path, seed):
    dice, system = random.Random(seed), SYSTEMS[seed]
    encoding = dice.choice(list(WORDS))
    places = draw_town(tmp_path, dice, system, WORDS[encoding])
    source = tmp_path / "links.geojson"
    travel, projects = answer(source)
    shape = dice.choice([[], ["-nlt", "MULTILINESTRING"], ["-dim", "XYZ"]])
    for name, options in [
        ("town.gpkg", dice.choice([shape, ["-nlt", "MULTICURVE"]])),
        ("town.geojson", shape),
        ("town.shp", [*shape, "-lco", f"ENCODING={encoding}"]),
        ("town.shp.zip", [*shape, "-lco", f"ENCODING={encoding}"]),
    ]:
        ogr2ogr(tmp_path / name, source, "-t_srs", f"EPSG:{system}", *options)
        assert answer(tmp_path / name) == (pytest.approx(travel, rel=0.005), projects), (name, system, encoding)
        features = gorg.solve(tmp_path / name, budget="100%", threads=1).to_geojson()["features"]
        stops = {
            stop["properties"]["id"]: stop["geometry"]["coordinates"] for stop in features if "id" in stop["properties"]
        }
        # A datum may have several shifts, which differ by some metres.
        assert stops == {stop: pytest.approx(place, abs=2e-4) for stop, place in places.items()}, (name, system)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "ods", "gpkg"])
def test_tables_without_geometry_give_the_same_answer(tmp_path, extension):
    draw_town(tmp_path, random.Random(1), "25832", WORDS["UTF-8"])
    with_lengths = ["-dialect", "sqlite", "-sql", "SELECT *, rowid + 1.125 AS length FROM links"]
    ogr2ogr(tmp_path / "town.geojson", tmp_path / "links.geojson", *with_lengths)
    links, demand = (tmp_path / f"{name}.{extension}" for name in ("saved", "counts"))
    ogr2ogr(links, tmp_path / "town.geojson", "-nlt", "NONE")
    ogr2ogr(demand, tmp_path / "demand.csv", "-oo", "AUTODETECT_TYPE=YES")
    assert answer(links, demand_file=demand) == answer(tmp_path / "town.geojson")


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_zones_are_areas_in_a_system_of_their_own(tmp_path, extension):
    places = draw_town(tmp_path, random.Random(2), "25832", WORDS["CP1252"])
    expected = answer(tmp_path / "links.geojson")[0]
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    squares = [
        ({"TAZ": f"zone {stop}"}, "Polygon", [[[x + east / 999, y + north / 999] for east, north in corners]])
        for stop, (x, y) in places.items()
    ]
    write_features(tmp_path / "areas.json", squares)
    ogr2ogr(tmp_path / f"zones.{extension}", tmp_path / "areas.json", "-t_srs", "EPSG:3035")
    demand = tmp_path / "demand.csv"
    demand.write_text(re.sub(r"(\w+ \d)", r"zone \1", demand.read_text("utf-8")), "utf-8")
    assert answer(tmp_path / "links.geojson")[0] == pytest.approx(expected)


def test_a_cut_header_that_may_be_another_is_refused(tmp_path):
    street = {"from": "A", "to": "B", "construction_cost": 7, "land_acquisition": 3}
    write_features(tmp_path / "town.json", [(street, "LineString", [[9, 52], [9.01, 52]])])
    ogr2ogr(tmp_path / "links.shp", tmp_path / "town.json")
    (tmp_path / "demand.csv").write_text("from,to,demand\nA,B,1\n")
    with pytest.raises(gorg.InputError, match="'constructi' may be 'construction_cost'"):
        gorg.Instance.read(tmp_path)
    for header, cost in [("constructi", 7), ("construction_cost", 7), ("land_acquisition", 3)]:
        assert gorg.Instance.read(tmp_path, columns={"cost": header}).links[0].cost == cost


def test_the_advice_for_openstreetmap_works(tmp_path):
    nodes = "".join(f'<node id="{node}" lat="52" lon="9.0{node}"/>' for node in (1, 2, 3))
    ways = "".join(
        f'<way id="{way}"><nd ref="{way}"/><nd ref="{way + 1}"/><tag k="{key}" v="{value}"/></way>'
        for way, key, value in [(1, "highway", "primary"), (2, "waterway", "river")]
    )
    (tmp_path / "town.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>')
    with pytest.raises(gorg.InputError) as refusal:
        gorg.Instance.read(tmp_path / "town.osm")
    command = str(refusal.value).split("as in: ")[1].replace("FILE", "town.osm")
    subprocess.run(shlex.split(command), cwd=tmp_path, check=True, capture_output=True)
    assert len(gorg.Instance.read(tmp_path / "streets.gpkg", with_demand=False).links) == 1
