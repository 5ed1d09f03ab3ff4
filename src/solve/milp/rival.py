"""Runs one MILP solver on a model file for gorg, and reports what it finds as lines of JSON.

    python rival.py SOLVER [MODEL.mps]

It says {"version": ...} once it has read the model, and then reads its settings as one line. It exits when its input
closes. The integer columns are called c0, c1 and so on.
"""

from __future__ import annotations

import importlib
import json
import math
import os
import sys
import threading
import time
from collections.abc import Sequence
from typing import Any

# Solvers print to the standard output, which from here on is the log.
CHANNEL = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)

# Solvers take a number of this size for infinity.
HUGE = 1e20
# A higher bound is reported once the time has grown by this factor.
SPACING = 1.05

Settings = dict[str, Any]


def say(**keys: object) -> None:
    CHANNEL.write(json.dumps(keys) + "\n")
    CHANNEL.flush()


class Solver:
    """What the solvers share. Each reads the model, is configured, and then runs."""

    title: str
    package: str

    def __init__(self, api: Any) -> None:
        self.api = api
        self.began = 0.0
        self.next_report = 0.0
        self.integers: Sequence[Any] = []

    def read(self, path: str) -> None:
        raise NotImplementedError

    def version(self) -> str:
        raise NotImplementedError

    def run(self, settings: Settings) -> None:
        raise NotImplementedError

    def is_due(self) -> bool:
        return time.monotonic() >= self.next_report

    def report(
        self, bound: float, nodes: float, best: float = HUGE, values: Sequence[float] | None = None, end: str = ""
    ) -> None:
        now = time.monotonic()
        self.next_report = min(self.began + SPACING * (now - self.began), now + 1)
        say(
            bound=bound if abs(bound) < HUGE else None,
            best=best if abs(best) < HUGE else None,
            nodes=max(int(nodes), 0),
            ones=None if values is None else [column for column, value in enumerate(values) if value > 0.5],
            end=end or None,
        )


class Scip(Solver):
    title, package = "SCIP", "pyscipopt"

    def __init__(self, api: Any) -> None:
        super().__init__(api)
        self.model = api.Model()
        self.model.hideOutput()

    def read(self, path: str) -> None:
        self.model.readProblem(path)

    def version(self) -> str:
        return f"{self.model.getMajorVersion()}.{self.model.getMinorVersion()}.{self.model.getTechVersion()}"

    def run(self, settings: Settings) -> None:
        model = self.model
        by_name = {column.name: column for column in model.getVars() if column.name.startswith("c")}
        self.integers = [by_name[f"c{column}"] for column in range(settings["integers"])]
        parameters = {
            "limits/gap": settings["gap"],
            "limits/time": settings["seconds"],
            "limits/totalnodes": settings["nodes"],
            "lp/threads": min(settings["threads"], 64),
            "randomization/randomseedshift": settings["seed"],
            "numerics/feastol": settings["tolerance"],
            "misc/catchctrlc": False,
        }
        model.setParams({name: value for name, value in parameters.items() if value is not None})
        if settings["start"] is not None:
            start = model.createPartialSol()
            for column, value in zip(self.integers, settings["start"], strict=True):
                model.setSolVal(start, column, value)
            model.addSol(start)
        events = self.api.SCIP_EVENTTYPE
        model.attachEventHandlerCallback(self.on_event, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
        model.optimizeNogil()
        ends = {"optimal": "optimal", "gaplimit": "optimal", "infeasible": "infeasible", "inforunbd": "infeasible"}
        ends |= {"timelimit": "time", "totalnodelimit": "nodes"}
        self.report_best(ends.get(model.getStatus(), model.getStatus()))

    def on_event(self, model: Any, event: Any) -> None:
        if event.getType() == self.api.SCIP_EVENTTYPE.BESTSOLFOUND:
            self.report_best()
        elif self.is_due():
            self.report(model.getDualbound(), model.getNTotalNodes())

    def report_best(self, end: str = "") -> None:
        model = self.model
        # SCIP has no bound to give while it takes the start.
        bound = model.getDualbound() if end or model.getStage() == self.api.SCIP_STAGE.SOLVING else -HUGE
        if model.getNSols() == 0:
            return self.report(bound, model.getNTotalNodes(), end=end)
        best = model.getBestSol()
        values = [model.getSolVal(best, column) for column in self.integers]
        self.report(bound, model.getNTotalNodes(), model.getSolObjVal(best), values, end)


class Gurobi(Solver):
    title, package = "Gurobi", "gurobipy"

    def __init__(self, api: Any) -> None:
        super().__init__(api)
        self.environment = api.Env(params={"OutputFlag": 0})

    def read(self, path: str) -> None:
        self.model = self.api.read(path, self.environment)

    def version(self) -> str:
        return ".".join(map(str, self.api.gurobi.version()))

    def run(self, settings: Settings) -> None:
        model, names = self.model, self.api.GRB
        self.integers = [model.getVarByName(f"c{column}") for column in range(settings["integers"])]
        parameters = {
            "MIPGap": settings["gap"],
            "MIPGapAbs": 0.0,
            "TimeLimit": settings["seconds"],
            "NodeLimit": settings["nodes"],
            "Threads": settings["threads"],
            "Seed": settings["seed"],
            "FeasibilityTol": settings["tolerance"],
            "IntFeasTol": settings["tolerance"],
        }
        for name, value in parameters.items():
            if value is not None:
                model.setParam(name, value)
        if settings["start"] is not None:
            model.setAttr("Start", self.integers, settings["start"])
        model.optimize(self.on_event)
        ends = {names.OPTIMAL: "optimal", names.INFEASIBLE: "infeasible", names.INF_OR_UNBD: "infeasible"}
        ends |= {names.TIME_LIMIT: "time", names.NODE_LIMIT: "nodes"}
        end = ends.get(model.Status, f"status {model.Status}")
        best, values = (model.ObjVal, model.getAttr("X", self.integers)) if model.SolCount else (HUGE, None)
        self.report(getattr(model, "ObjBound", -HUGE), model.NodeCount, best, values, end)

    def on_event(self, model: Any, where: int) -> None:
        names = self.api.GRB.Callback
        if where == names.MIPSOL and model.cbGet(names.MIPSOL_OBJ) <= model.cbGet(names.MIPSOL_OBJBST):
            figures = map(model.cbGet, (names.MIPSOL_OBJBND, names.MIPSOL_NODCNT, names.MIPSOL_OBJ))
            bound, nodes, best = figures
            self.report(bound, nodes, best, model.cbGetSolution(self.integers))
        elif where == names.MIP and self.is_due():
            self.report(model.cbGet(names.MIP_OBJBND), model.cbGet(names.MIP_NODCNT))


class Cplex(Solver):
    title, package = "CPLEX", "cplex"

    def __init__(self, api: Any) -> None:
        super().__init__(api)
        self.model = api.Cplex()
        self.model.set_log_stream(None)
        self.model.set_results_stream(None)
        self.best = math.inf

    def read(self, path: str) -> None:
        self.model.read(path)

    def version(self) -> str:
        return str(self.model.get_version())

    def run(self, settings: Settings) -> None:
        model, given = self.model, self.model.parameters
        self.integers = model.variables.get_indices([f"c{column}" for column in range(settings["integers"])])
        parameters = [
            (given.mip.tolerances.mipgap, settings["gap"]),
            (given.mip.tolerances.absmipgap, 0.0),
            (given.timelimit, settings["seconds"]),
            (given.mip.limits.nodes, settings["nodes"]),
            (given.threads, settings["threads"]),
            (given.randomseed, settings["seed"]),
            (given.simplex.tolerances.feasibility, settings["tolerance"]),
            (given.mip.tolerances.integrality, settings["tolerance"]),
        ]
        for parameter, value in parameters:
            if value is not None:
                parameter.set(value)
        if settings["start"] is not None:
            model.MIP_starts.add([self.integers, settings["start"]], model.MIP_starts.effort_level.solve_fixed)
        # Of CPLEX's callbacks, this kind leaves its search as it is.
        listener = type("Listener", (self.api.callbacks.MIPInfoCallback,), {"__call__": lambda own: self.on_event(own)})
        model.register_callback(listener)
        model.solve()
        solution = model.solution
        ends = {101: "optimal", 102: "optimal", 103: "infeasible", 119: "infeasible"}
        ends |= {105: "nodes", 106: "nodes", 107: "time", 108: "time"}
        end = ends.get(solution.get_status(), solution.get_status_string())
        bound, nodes = solution.MIP.get_best_objective(), solution.progress.get_num_nodes_processed()
        if solution.is_primal_feasible():
            self.report(bound, nodes, solution.get_objective_value(), solution.get_values(self.integers), end)
        else:
            self.report(bound, nodes, end=end)

    def on_event(self, state: Any) -> None:
        bound, nodes = state.get_best_objective_value(), state.get_num_nodes()
        if state.has_incumbent() and state.get_incumbent_objective_value() < self.best:
            self.best = state.get_incumbent_objective_value()
            self.report(bound, nodes, self.best, state.get_incumbent_values(self.integers))
        elif self.is_due():
            self.report(bound, nodes)


class Highs(Solver):
    title, package = "HiGHS", "highspy"

    def __init__(self, api: Any) -> None:
        super().__init__(api)
        self.model = api.Highs()
        self.model.setOptionValue("output_flag", False)

    def read(self, path: str) -> None:
        if self.model.readModel(path) == self.api.HighsStatus.kError:
            raise ValueError("cannot read the model")

    def version(self) -> str:
        return str(self.model.version())

    def run(self, settings: Settings) -> None:
        model = self.model
        self.integers = [model.getColByName(f"c{column}")[1] for column in range(settings["integers"])]
        parameters = {
            "mip_rel_gap": settings["gap"],
            "mip_abs_gap": 0.0,
            "time_limit": settings["seconds"],
            "mip_max_nodes": settings["nodes"],
            "threads": settings["threads"],
            "random_seed": settings["seed"],
            "mip_feasibility_tolerance": settings["tolerance"],
        }
        for name, value in parameters.items():
            if value is not None:
                model.setOptionValue(name, value)
        if settings["start"] is not None:
            model.setSolution(len(self.integers), self.integers, settings["start"])
        model.cbMipImprovingSolution.subscribe(self.on_solution)
        model.cbMipInterrupt.subscribe(self.on_bound)
        model.run()
        ends = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnboundedOrInfeasible": "infeasible"}
        ends |= {"kTimeLimit": "time", "kSolutionLimit": "nodes"}
        status, info = model.getModelStatus().name, model.getInfo()
        has_solution = info.primal_solution_status == self.api.SolutionStatus.kSolutionStatusFeasible
        values = self.among(model.getSolution().col_value) if has_solution else None
        best = info.objective_function_value if has_solution else HUGE
        self.report(info.mip_dual_bound, info.mip_node_count, best, values, ends.get(status, status))

    def among(self, values: Sequence[float]) -> list[float]:
        return [values[column] for column in self.integers]

    def on_solution(self, event: Any) -> None:
        state = event.data_out
        self.report(-HUGE, state.mip_node_count, state.objective_function_value, self.among(state.mip_solution))

    def on_bound(self, event: Any) -> None:
        if self.is_due():
            self.report(event.data_out.mip_dual_bound, event.data_out.mip_node_count)


def exit_with_gorg() -> None:
    sys.stdin.read()
    os._exit(1)


def main(name: str, path: str | None = None) -> None:
    kind: type[Solver] = {"scip": Scip, "gurobi": Gurobi, "cplex": Cplex, "highs": Highs}[name]
    try:
        api = importlib.import_module(kind.package)
    except ImportError as error:
        remedy = f"run `{sys.executable} -m pip install {kind.package}`, or set GORG_PYTHON to a Python that has it"
        return say(refusal=f"{kind.title} needs the Python package {kind.package} ({error}); {remedy}")
    try:
        solver = kind(api)
        if path is not None:
            solver.read(path)
        say(version=f"{kind.title} {solver.version()}")
        if path is not None:
            settings = json.loads(sys.stdin.readline())
            threading.Thread(target=exit_with_gorg, daemon=True).start()
            solver.began = time.monotonic()
            solver.run(settings)
    except Exception as error:
        text = str(error).strip()
        if "licens" in text.lower() or "Community Edition" in text:
            say(refusal=f"{kind.title} has no licence for this: {text}")
        else:
            say(failure=f"{kind.title} failed: {text}")


if __name__ == "__main__":
    main(*sys.argv[1:])
    # Freeing a large model takes time, and the thread that reads would hold up the exit.
    os._exit(0)
