import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import gorg

# Without heuristics, the optimum has to come from the workers.
WEB, BUDGET = "orbweb:5x5:unit:1,1", "1.25star"
SLOW = {"without": "heuristics,strong-branching,trees", "threads": 1}


@pytest.fixture(scope="module")
def optimum():
    return gorg.solve(WEB, BUDGET).routing_cost


class Watched(logging.Handler):
    """Counts the tasks that end, and does something after the third."""

    def __init__(self, action=lambda: None):
        super().__init__()
        self.action, self.tasks = action, 0

    def emit(self, record):
        if "a task has ended" in record.getMessage():
            self.tasks += 1
            if self.tasks == 3:
                self.action()

    def __enter__(self):
        logging.getLogger("gorg").setLevel(logging.DEBUG)
        logging.getLogger("gorg").addHandler(self)
        return self

    def __exit__(self, *_):
        logging.getLogger("gorg").setLevel(logging.NOTSET)
        logging.getLogger("gorg").removeHandler(self)


def processes():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("make", [lambda: ThreadPoolExecutor(3), processes])
def test_the_standard_executors_reach_the_optimum(make, optimum):
    with make() as executor, Watched() as watched:
        result = gorg.solve(WEB, BUDGET, executor=executor, **SLOW)
    assert (result.status, result.routing_cost) == ("optimal", optimum)
    assert watched.tasks > 3 and result.root_bound < optimum


def test_a_broken_pool_loses_no_node(optimum):
    def kill():
        os.kill(next(iter(executor._processes)), signal.SIGKILL)

    with processes() as executor, Watched(kill), pytest.warns(gorg.Notice, match="goes on in this process"):
        result = gorg.solve(WEB, BUDGET, executor=executor, **SLOW)
    assert (result.status, result.routing_cost) == ("optimal", optimum)


def test_ctrl_c_leaves_a_checkpoint(optimum, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gorg-1.checkpoint").write_text("not ours")
    with ThreadPoolExecutor(2) as executor:
        with Watched(lambda: signal.raise_signal(signal.SIGINT)), pytest.warns(gorg.Notice, match="gorg-2.checkpoint"):
            stopped = gorg.solve(WEB, BUDGET, executor=executor, **SLOW)
        assert stopped.status == "interrupted" and stopped.lower_bound < optimum
        result = gorg.solve(WEB, BUDGET, executor=executor, resume="gorg-2.checkpoint", **SLOW)
    assert (result.status, result.routing_cost) == ("optimal", optimum) and result.nodes > stopped.nodes
    assert (tmp_path / "gorg-1.checkpoint").read_text() == "not ours"


def test_conditions_limits_and_functions_reach_the_workers(millbrook):
    depths = []
    options = {"max_detour": 3.5, "price": 2.0, "branching": lambda point: depths.append(point.depth), **SLOW}
    with ThreadPoolExecutor(2) as executor:
        result = gorg.solve("planar:22:1", "1.3mst", executor=executor, **options)
        assert max(depths) > 3
        assert result.objective_value == pytest.approx(gorg.solve("planar:22:1", "1.3mst", **options).objective_value)
        for limit, status in [({"time_limit": 2}, "time_limit"), ({"node_limit": 50}, "node_limit")]:
            assert gorg.solve("orbweb:7x7:unit:1,1", BUDGET, executor=executor, **limit).status == status
        assert gorg.solve(millbrook, "30%", executor=executor).status == "optimal"
    with pytest.raises(gorg.InputError, match=r"concurrent\.futures\.Executor"):
        gorg.solve(WEB, BUDGET, executor=4)


def test_a_dask_cluster_survives_a_killed_worker(optimum):
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        with Watched(lambda: os.kill(victim, signal.SIGKILL)) as watched:
            result = gorg.solve(WEB, BUDGET, executor=client.get_executor(), **SLOW)
    assert (result.status, result.routing_cost) == ("optimal", optimum) and watched.tasks > 3


def test_it_runs_under_mpirun(optimum, tmp_path):
    script = f"""
        import logging, gorg
        from mpi4py.futures import MPIPoolExecutor

        if __name__ == "__main__":
            logging.basicConfig(level=logging.INFO)
            with MPIPoolExecutor() as executor:
                result = gorg.solve({WEB!r}, {BUDGET!r}, executor=executor, **{SLOW!r})
            print(result.status, result.routing_cost)
    """
    (tmp_path / "solve.py").write_text(textwrap.dedent(script))
    command = ["mpirun", "-n", "3", sys.executable, "-m", "mpi4py.futures", "solve.py"]
    # Open MPI wants leave to run as root, and on fewer cores than ranks.
    leave = ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"]
    environment = os.environ | dict.fromkeys(leave, "1") | {"PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600)
    assert run.stdout.split() == ["optimal", str(optimum)], run.stderr
    assert "to 2 worker(s)" in run.stderr and "goes on in this process" not in run.stderr
