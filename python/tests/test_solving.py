import json
import logging
import math
import os
import signal
import subprocess
import sys
import threading
import xml.etree.ElementTree as ET

import highspy
import networkx as nx
import pytest

import gorg

ENDLESS = {"instance": "orbweb:7x7:unit:1,1", "budget": "1.1star", "time_limit": 300, "threads": 1}


def command(*arguments, folder=None):
    return subprocess.run(
        [sys.executable, "-m", "gorg", *map(str, arguments)], capture_output=True, text=True, cwd=folder
    )


def test_a_solve_gives_what_the_command_gives(millbrook):
    result = gorg.solve(millbrook, budget="30%", threads=1)
    printed = json.loads(command("solve", millbrook, "--budget", "30%", "--threads", "1", "--json").stdout)
    for key in (
        "status",
        "routing_cost",
        "building_cost",
        "budget",
        "nodes",
        "to_build",
        "current_routing_cost",
        "worst_trips",
    ):
        assert getattr(result, key) == printed[key]
    assert result.to_dict().keys() == printed.keys()
    assert str(result).startswith("Build 1 project")


def test_the_graph_of_a_result_has_its_routing_cost(millbrook):
    result = gorg.solve(millbrook, budget=40)
    distances = dict(nx.all_pairs_dijkstra_path_length(result.to_networkx(), weight="length"))
    travel = sum(amount * distances[one][other] for (one, other), amount in result.instance.demand.items())
    assert travel == pytest.approx(result.routing_cost)


def test_results_are_written_drawn_and_read_back(millbrook, tmp_path):
    instance = gorg.Instance.read(millbrook)
    result = gorg.solve(instance, budget=40)
    for name in ("a.json", "a.csv", "a.html", "a.svg"):
        result.write(tmp_path / name)
    assert gorg.evaluate(instance, tmp_path / "a.csv").routing_cost == result.routing_cost
    assert gorg.solve(instance, budget=40, start=tmp_path / "a.json", audit=result).status == "optimal"
    assert (tmp_path / "a.html").read_text(encoding="utf-8").startswith("<!DOCTYPE html>")
    for drawn in (instance, result, gorg.frontier(instance, 3), gorg.lines(instance, result)):
        assert ET.fromstring(drawn._repr_svg_()).tag.endswith("svg")
    assert gorg.evaluate(instance, existing=True).routing_cost == result.current_routing_cost
    with pytest.raises(gorg.InputError, match="end the name"):
        result.write(tmp_path / "a.docx")


def test_an_infeasible_problem_is_a_result(graph, demand):
    with pytest.warns(gorg.Notice, match="the least that would do is 6"):
        result = gorg.solve(gorg.Instance.from_networkx(graph, demand, length="km"), budget=1)
    assert (result.status, result.routing_cost, result.to_build, result.links) == ("infeasible", math.inf, [], [])
    assert "6" in str(result) and result._repr_svg_() is None and result.to_dict()["edges"] == []
    with pytest.raises(gorg.InputError, match="there is no design"):
        result.to_networkx()
    assert gorg.evaluate(result.instance, [("A", "B")]).status == "infeasible"


def test_spanners_frontiers_and_models(graph, demand, tmp_path):
    instance = gorg.Instance.from_networkx(graph, demand, length="km")
    assert gorg.spanner(instance, 1.5).building_cost == 6
    assert gorg.spanner(instance, 1.4, greedy=True).maximum_detour == 1
    front = gorg.frontier(instance, pareto=True)
    assert [result.routing_cost for result in front] == [76.5, 64, 61.5] == front.to_frame()["routing_cost"].tolist()
    front.write(tmp_path / "front.html")
    assert gorg.solve(instance, 7, method="milp1").routing_cost == 64
    model = gorg.export(instance, 7, tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert (highs.getNumCol(), highs.getObjectiveValue()) == (model.columns, pytest.approx(64))
    assert gorg.solve(instance, 7, method="milp2", threads=2).routing_cost == 64


def test_assignments_and_lines(graph, demand, tmp_path):
    instance = gorg.Instance.from_networkx(
        nx.convert_node_labels_to_integers(graph), {(0, 3): 10, (1, 3): 4}, length="km"
    )
    loads = gorg.assign(instance, budget=6, capacity=5).to_networkx()
    assert nx.get_edge_attributes(loads, "lower_frequency") == {(0, 1): 2, (1, 2): 3, (2, 3): 3}
    assert gorg.assign(instance, method="reduction").routing_cost >= gorg.assign(instance).routing_cost == 59
    plan = gorg.lines(instance, stretch=1.5, capacity=5, link_cost=0, length_cost=0, time_limit=60)
    assert (plan.status, plan.line_cost, sorted(plan.lines[0]["stops"])) == ("optimal", 150, [0, 1, 2, 3])
    assert plan.to_geojson()["features"][0]["properties"]["stops"] == plan.lines[0]["stops"]
    plan.write(tmp_path / "set")
    assert (
        gorg.lines(tmp_path / "set", pool=tmp_path / "set/basis/Pool.giv", link_cost=0, length_cost=0).line_cost == 150
    )
    with pytest.raises(gorg.InputError, match="no design"), pytest.warns(gorg.Notice, match="too small"):
        gorg.lines(instance, budget=1)


def test_a_search_is_saved_and_resumed(tmp_path):
    web = {
        "instance": "orbweb:3x4:unit:1,1",
        "budget": "1.25star",
        "without": "heuristics,strong-branching",
        "threads": 1,
    }
    assert gorg.solve(**web, node_limit=3, checkpoint=tmp_path / "saved").status == "node_limit"
    assert gorg.solve(**web, resume=tmp_path / "saved").routing_cost == gorg.solve(**web).routing_cost


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"timelimit": 3}, TypeError, "no option 'timelimit' here, only time_limit"),
        ({"time_limit": -1}, gorg.InputError, "time_limit is -1"),
        ({"time_limit": math.nan}, gorg.InputError, "time_limit is NaN"),
        ({"threads": 1.5}, gorg.InputError, "threads is 1.5"),
        ({"threads": 0}, gorg.InputError, "0 threads"),
        ({"budget": "lots"}, gorg.InputError, "'lots'"),
        ({"budget": None}, gorg.InputError, "None"),
        ({"memory_limit": "much"}, gorg.InputError, "'much'"),
        ({"without": ["magic"]}, gorg.InputError, "'magic'"),
        ({"start": [("1", "9")]}, gorg.InputError, "no link between"),
        ({"start": [("1", "2")]}, gorg.InputError, "start"),
    ],
)
def test_a_bad_option_is_named(options, error, message):
    with pytest.raises(error, match=message):
        gorg.solve("grid:3x3", **{"budget": 9} | options)


def test_the_log_and_the_progress_arrive_on_the_calling_thread(caplog):
    seen = []
    with caplog.at_level(logging.INFO, "gorg"):
        result = gorg.solve(
            **ENDLESS, progress=lambda now: seen.append((now, threading.get_ident())) or now.best is not None
        )
    assert result.status == "interrupted" and result.routing_cost <= seen[-1][0].best
    assert {thread for _, thread in seen} == {record.thread for record in caplog.records} == {threading.get_ident()}


def test_an_exception_of_the_callback_ends_the_solve():
    with pytest.raises(ZeroDivisionError):
        gorg.solve(**ENDLESS, progress=lambda now: 1 / 0)


@pytest.fixture
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and Python then sets no handler."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_from_another_thread_keeps_the_best_design(ctrl_c_is_heard):
    has_design = threading.Event()
    # This thread can only run if the solve has released the GIL.
    thread = threading.Thread(target=lambda: has_design.wait() and os.kill(os.getpid(), signal.SIGINT))
    thread.start()
    result = gorg.solve(**ENDLESS, progress=lambda now: now.best is not None and has_design.set())
    thread.join()
    assert result.status == "interrupted" and result.lower_bound <= result.routing_cost < math.inf


def test_the_command_has_its_exit_codes_and_runs_benchmarks(tmp_path):
    assert command("solve", "grid:2x2", "--budget", "1").returncode == 3
    assert command("solve").returncode == 2
    (tmp_path / "gorg").mkdir()
    (tmp_path / "suite.toml").write_text('time_limit = 60\n[[cases]]\ninstances = ["grid:2x2"]\nbudgets = [3]\n')
    assert command("bench", tmp_path / "suite.toml", "-o", tmp_path / "out").returncode == 0
    assert json.loads((tmp_path / "out" / "records.jsonl").read_text())["status"] == "optimal"


def test_the_package_imports_no_optional_library():
    script = "import sys, gorg; gorg.solve('grid:2x2', 3); print({'networkx', 'pandas', 'numpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_the_example_finds_the_busy_street(tmp_path, monkeypatch, capsys):
    import cycle_lanes

    streets = nx.MultiDiGraph()
    for u, v in nx.cycle_graph(6).to_directed().edges:
        kind, name = ("primary", "High Street") if {u, v} == {0, 1} else ("residential", "Side Street")
        streets.add_edge(u, v, length="100", highway=kind, name=name)
    monkeypatch.chdir(tmp_path)
    nx.write_graphml(streets, "town.graphml")
    cycle_lanes.main("town.graphml", 0.1)
    assert capsys.readouterr().out.endswith("100 m  High Street\n")


def test_a_certificate_is_written_and_verified(tmp_path):
    proof = tmp_path / "proof.cert"
    result = gorg.solve("planar:20:1", "1.2mst", certificate=proof, connect_all=True)
    verified = gorg.verify("planar:20:1", proof)
    assert verified.routing_cost == pytest.approx(result.routing_cost)
    assert (verified.gap <= 1e-6, verified.connect_all, verified.infeasible) == (True, True, False)
    with pytest.raises(gorg.CertificateError, match="differs from the instance"):
        gorg.verify("planar:20:2", proof)
    with pytest.raises(gorg.InputError, match="max_detour"):
        gorg.solve("planar:20:1", "1.2mst", certificate=proof, max_detour=3)
    with pytest.warns(gorg.Notice, match="too small"):
        gorg.solve("planar:20:1", "0.9mst", certificate=proof)
    assert gorg.verify(gorg.Instance.read("planar:20:1"), proof).lower_bound == float("inf")
