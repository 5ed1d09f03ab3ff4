import pickle
import xml.etree.ElementTree as ET

import networkx as nx
import pytest

import gorg
from gorg.cuts import Cut, Family, check


@pytest.fixture
def city():
    """Its stops are tuples, and two of them hang on bridges that presolve takes out."""
    graph = nx.grid_2d_graph(4, 4)
    graph.add_edges_from([((0, 0), (-1, 0)), ((3, 3), (4, 3))])
    for number, edge in enumerate(graph.edges):
        graph.edges[edge].update(length=1 + number * 7 % 5, link_id=f"L{number}")
    demand = {(one, other): 1 + (one[0] * other[1]) % 3 for one in graph for other in graph if one < other}
    return gorg.Instance.from_networkx(graph, demand)


class Subpath(Family):
    uses_trees = True

    def separate(self, point):
        for root, tree in point.trees.items():
            for link, ends in enumerate(point.problem.links):
                for tail in ends:
                    arc = point.problem.arc(link, tail)
                    if tail in point.trees and tree[arc] > point.trees[tail][arc] + 1e-3:
                        yield Cut(0, trees={(tail, arc): 1, (root, arc): -1})


def test_the_root_speaks_in_the_users_ids_and_draws_itself(city):
    root, best = gorg.relax(city, "1.15mst", routes=True), gorg.solve(city, "1.15mst")
    assert best.least_routing_cost < root.cut_lp_bound <= root.lower_bound <= best.routing_cost
    assert sum(x * link.cost for link, x in root.x.items()) == pytest.approx(root.budget, rel=1e-3)
    assert {link.key for link in root.reduced_costs} == {link.key for link in city.links}
    ends = next(pair for pair in root.flows if set(pair) == {(-1, 0), (4, 3)})
    leaving = sum(share for (tail, _), share in root.flows[ends].items() if tail == ends[0])
    assert leaving == pytest.approx(1, abs=0.02)
    assert root.trees[-1, 0][(-1, 0), (0, 0)] == pytest.approx(1, abs=0.02)
    for svg in (root._repr_svg_(), root.to_svg(pair=ends[::-1]), root.to_svg(tree=(0, 0))):
        assert ET.fromstring(svg).tag.endswith("svg")
    assert list(root.to_frame().x) == list(root.x.values())
    assert pickle.loads(pickle.dumps(root)).flows == root.flows
    with pytest.raises(gorg.InputError, match="routes=True"):
        _ = gorg.relax(city, "1.15mst").trees


def test_the_bound_hardly_depends_on_the_seed_and_a_limit_is_said(city):
    least = gorg.evaluate(city).routing_cost
    gains = [gorg.relax(city, "1.15mst", seed=seed, threads=1 + seed % 2).lower_bound - least for seed in range(3)]
    assert max(gains) < 1.005 * min(gains)
    stopped = gorg.relax(city, "1.15mst", time_limit=0)
    assert not stopped.is_converged and stopped.lower_bound == pytest.approx(least)


def test_a_family_on_the_trees_is_checked_and_used(city):
    assert check(Subpath(), problems=30).cuts > 0
    result = gorg.solve(city, "1.15mst", families=[Subpath()])
    assert result.routing_cost == pytest.approx(gorg.solve(city, "1.15mst").routing_cost)
    assert next(work for work in result.to_dict()["cut_families"] if work["name"] == "subpath")["used"] > 0


def test_a_heuristic_and_a_branching_rule_see_the_users_ids(city):
    best, seen = gorg.solve(city, "1.15mst"), []
    chosen, by_id = {link.link_id for link in best.links}, {link.link_id: link for link in city.links}

    def heuristic(point):
        return [link_id in chosen for link_id in point.problem.link_ids]

    def branching(point):
        problem = point.problem
        seen.append((point.value, point.incumbent_value))
        link = int((abs(point.x - 0.5) + point.built + point.excluded).argmin())
        own = by_id[problem.link_ids[link]]
        inner = {own.source, own.target} - {(0, 0), (3, 3)}
        assert problem.stop_count < len(city.stops) and inner <= {problem.stop_ids[end] for end in problem.links[link]}
        return link

    result = gorg.solve(city, "1.15mst", heuristic=heuristic, branching=branching, without="heuristics", threads=2)
    assert (result.status, result.routing_cost) == ("optimal", pytest.approx(best.routing_cost))
    assert seen[0][0] < seen[0][1] == pytest.approx(best.routing_cost)


def test_an_error_in_a_function_keeps_its_traceback(city):
    with pytest.raises(gorg.SolverError, match="the branching rule failed") as raised:
        gorg.solve(city, "1.15mst", branching=lambda point: 1 / 0, without="heuristics")
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    with pytest.raises(gorg.InputError, match="give a function"):
        gorg.solve(city, "1.15mst", heuristic="greedy")
