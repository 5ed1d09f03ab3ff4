import json
import os
import signal
import subprocess
import sys
import time

import pytest

import gorg

SOLVERS = ["scip", "gurobi", "cplex", "highs"]
SMALL, BUDGET = "planar:8:3", "1.2mst"


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_rival_finds_the_optimum_of_each_model(solver):
    best = gorg.solve(SMALL, BUDGET)
    for options in ({}, {"method": "milp1", "presolve": True, "start": best}, {"cuts": "none", "seed": 5}):
        result = gorg.solve(best.instance, BUDGET, solver=solver, threads=1, **options)
        assert (result.status, result.routing_cost) == ("optimal", pytest.approx(best.routing_cost, rel=1e-6))
        keys = result.to_dict()
        assert keys["settings"]["solver_version"].lower().startswith(solver)
        assert 0 < keys["primal_dual_integral"] <= result.seconds
    trees = gorg.solve("planar:5:1", BUDGET, solver=solver, method="milp3")
    assert trees.routing_cost == pytest.approx(gorg.solve("planar:5:1", BUDGET).routing_cost, rel=1e-6)
    with pytest.warns(gorg.Notice):
        assert gorg.solve(SMALL, "1mst", max_detour=1.01).status == "infeasible"
    assert gorg.solve(SMALL, "1mst", solver=solver, max_detour=1.01).status == "infeasible"


@pytest.mark.parametrize("solver", ["gurobi", "cplex"])
def test_a_model_beyond_a_free_licence_is_said_to_be(solver):
    try:
        result = gorg.solve("planar:30:1", BUDGET, solver=solver, time_limit=2)
    except gorg.InputError as error:
        assert "has no licence for this" in str(error)
    else:
        assert result.has_design


def test_a_missing_package_is_named_with_its_remedy(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    monkeypatch.setenv("GORG_PYTHON", str(tmp_path / "bare" / "bin" / "python"))
    with pytest.raises(gorg.InputError, match=r"SCIP needs the Python package pyscipopt.*pip install pyscipopt"):
        gorg.solve(SMALL, BUDGET, solver="scip")


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_limits_hold_and_leave_a_valid_bound(solver):
    web = gorg.Instance.read("orbweb:5x6:unit:1,1")
    good = gorg.solve(web, "1.25star", node_limit=1)
    for status, options in [
        ("time_limit", {"time_limit": 2}),
        ("node_limit", {"node_limit": 0}),
        ("memory_limit", {"memory_limit": "24M"}),
        ("interrupted", {"progress": lambda _: True}),
    ]:
        result = gorg.solve(web, "1.25star", solver=solver, threads=1, **({"time_limit": 100} | options))
        assert result.status == status and result.has_design
        assert 0 < result.lower_bound <= good.routing_cost


def test_a_suite_runs_its_rivals(tmp_path):
    rivals = "".join(f'[[configurations]]\nsolver = "{solver}"\nseeds = [1]\n' for solver in SOLVERS)
    cases = f'[[cases]]\ninstances = ["{SMALL}"]\nbudgets = ["{BUDGET}"]\n'
    (tmp_path / "suite.toml").write_text(f"time_limit = 60\n{cases}[[configurations]]\n{rivals}")
    subprocess.run([sys.executable, "-m", "gorg", "bench", "suite.toml"], cwd=tmp_path, check=True)
    records = [json.loads(line) for line in (tmp_path / "suite-results" / "records.jsonl").read_text().splitlines()]
    assert [(record["solver"], record["status"]) for record in records] == [(s, "optimal") for s in [None, *SOLVERS]]
    assert all(record["settings"]["seed"] == 1 and record["settings"]["threads"] == 1 for record in records[1:])
    assert "best rival" in (tmp_path / "suite-results" / "report.tex").read_text()


def test_a_rival_does_not_outlive_gorg(tmp_path):
    """The stand-in for Python notes its process, and then becomes the real one."""
    (tmp_path / "python").write_text(f'#!/bin/sh\necho $$ > {tmp_path}/pid\nexec {sys.executable} "$@"\n')
    (tmp_path / "python").chmod(0o755)
    command = [sys.executable, "-m", "gorg", "solve", "orbweb:6x6:unit:1,1", "--budget=1.25star", "--solver=scip"]
    with subprocess.Popen(
        command, env=os.environ | {"GORG_PYTHON": str(tmp_path / "python"), "TMPDIR": str(tmp_path)}
    ) as solve:
        while not (tmp_path / "pid").exists():
            time.sleep(0.05)
        time.sleep(1)
        solve.send_signal(signal.SIGKILL)
    pid = (tmp_path / "pid").read_text().strip()
    for _ in range(600):
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
        if state[:1] in ("", "Z"):
            return
        time.sleep(0.1)
    os.kill(int(pid), signal.SIGKILL)
    pytest.fail("the solver is still running")


def test_a_presolved_export_is_smaller_and_has_the_same_optimum(tmp_path, millbrook):
    import highspy

    town = gorg.Instance.read(millbrook)
    whole = gorg.export(town, "30%", tmp_path / "whole.mps")
    small = gorg.export(town, "30%", tmp_path / "small.lp", presolve=True)
    assert small.columns < whole.columns and small.title.endswith("presolved")
    solver = highspy.Highs()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(tmp_path / "small.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(gorg.solve(town, "30%").routing_cost, rel=1e-6)
