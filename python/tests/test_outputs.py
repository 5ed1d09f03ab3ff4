"""What results say of themselves, and what writing them leaves alone."""

import sqlite3
import subprocess
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest

import gorg

INSTANCES = Path(__file__).parents[2] / "instances"


def gdal(*arguments: object) -> str:
    run = subprocess.run([str(argument) for argument in arguments], capture_output=True, text=True, check=True)
    assert run.stderr == ""
    return run.stdout


def count(package: Path, layer: str, *filters: object) -> int:
    return int(gdal("ogrinfo", "-ro", "-so", *filters, package, layer).split("Feature Count: ")[1].split()[0])


@pytest.fixture
def town() -> gorg.Instance:
    return gorg.Instance.read(INSTANCES / "millbrook")


@pytest.mark.parametrize("options", [[], ["-lco", "GEOMETRY_NAME=shape"]])
@pytest.mark.parametrize("is_marked", [True, False])
def test_layers_that_gdal_has_copied_and_indexed_are_replaced(
    town: gorg.Instance, tmp_path: Path, options: list[str], is_marked: bool
) -> None:
    plan, project = tmp_path / "plan.gpkg", tmp_path / "project.gpkg"
    gorg.evaluate(town, existing=True).write(plan)
    if not is_marked:
        with closing(sqlite3.connect(plan)) as database, database:
            database.execute("UPDATE gpkg_contents SET description = ''")
    gdal("ogr2ogr", *options, project, plan)
    gdal("ogr2ogr", "-update", "-nln", "streets", project, INSTANCES / "oakfield" / "streets.geojson")
    streets = gdal("ogrinfo", "-ro", project, "streets")

    gorg.evaluate(town).write(project)
    everywhere = ("-spat", -1e9, -1e9, 1e9, 1e9)
    assert count(project, "links") == count(project, "links", *everywhere) == len(town.links)
    assert gdal("ogrinfo", "-ro", project, "streets") == streets
    gdal("ogrinfo", project, "-sql", "DELETE FROM links WHERE fid = 1")
    assert count(project, "links") == count(project, "links", *everywhere) == len(town.links) - 1


def test_the_users_own_layer_is_never_replaced(town: gorg.Instance, tmp_path: Path) -> None:
    project = tmp_path / "project.gpkg"
    gdal("ogr2ogr", "-nln", "links", project, INSTANCES / "oakfield" / "streets.geojson")
    before = project.read_bytes()
    for result in (gorg.evaluate(town), gorg.schedule(town, ["10%"])):
        with pytest.raises(gorg.InputError, match="a layer 'links' that gorg did not write"):
            result.write(project)
    assert project.read_bytes() == before


def test_a_package_that_this_process_has_open_stays_whole(town: gorg.Instance, tmp_path: Path) -> None:
    project = tmp_path / "project.gpkg"
    gorg.evaluate(town, existing=True).write(project)
    with closing(sqlite3.connect(project, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text); INSERT INTO notes VALUES (1)")
        gorg.evaluate(town).write(project)
        database.execute("INSERT INTO notes VALUES (2)")
        assert database.execute("SELECT count(*) FROM links").fetchone() == (len(town.links),)
    with closing(sqlite3.connect(project)) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        assert database.execute("SELECT count(*) FROM notes").fetchone() == (2,)


def test_a_data_set_of_the_users_is_not_replaced(town: gorg.Instance, tmp_path: Path) -> None:
    (tmp_path / "basis").mkdir()
    (tmp_path / "basis" / "Stop.giv").write_text("mine")
    with pytest.raises(gorg.InputError, match="no earlier output"):
        gorg.assign(town).write(tmp_path)


def test_an_instance_is_not_written_over_its_own_files(town: gorg.Instance, tmp_path: Path) -> None:
    town.write(tmp_path)
    town.write(tmp_path)
    with pytest.raises(gorg.InputError, match=r"nodes\.csv"):
        gorg.Instance.read(tmp_path).write(tmp_path)


def test_a_result_names_its_conditions() -> None:
    result = gorg.solve("orbweb:2x5:euclidean:1,1", "80%", max_detour=2.5, symmetric=True)
    assert "no symmetric design within the budget and a maximum detour of 2.5 has less travel" in str(result)
    assert result.to_dict()["max_detour"] == 2.5


def test_an_unproved_least_budget_is_among_the_notices(tmp_path: Path) -> None:
    gorg.Instance.read("grid:6x6").write(tmp_path)
    (tmp_path / "demand.csv").write_text("from,to,demand\n1,36,1\n6,31,1\n3,34,1\n")
    with pytest.warns(gorg.Notice):
        results = [
            gorg.solve(tmp_path, "1min", time_limit=0),
            gorg.schedule(tmp_path, ["1min"], time_limit=0),
            gorg.assign(tmp_path, budget="1min", time_limit=0),
        ]
    for result in results:
        assert "1min builds on the upper end" in result.notices[0]
        assert result.to_dict()["notices"] == result.notices


def test_without_a_design_passengers_keep_to_todays_network(town: gorg.Instance) -> None:
    today = gorg.evaluate(town, existing=True)
    assert gorg.assign(town).routing_cost == gorg.lines(town).routing_cost == pytest.approx(today.routing_cost)
    assert gorg.assign(town, method="sp").routing_cost == pytest.approx(today.least_routing_cost)


def test_a_line_on_one_way_links_has_its_way_back_in_the_users_ids() -> None:
    networkx = pytest.importorskip("networkx")
    ring = networkx.DiGraph([(1, 2, {"length": 1}), (2, 3, {"length": 1}), (3, 1, {"length": 4})])
    with pytest.warns(gorg.Notice, match="one-way"):
        plan = gorg.lines(gorg.Instance.from_networkx(ring, {(1, 3): 5}))
    [line] = plan.lines
    course = line["stops"] + line["return_stops"][1:]
    assert sorted(pairwise(course)) == sorted(ring.edges)
    assert line["length"] == 3
