import random

import highspy
import networkx as nx
import pandas as pd
import pytest

import gorg


def crossings():
    """Three ways over a river beside a ferry."""
    rows = [("ferry", 9, 0, True, 0), ("tunnel", 2, 5, False, 1), ("bridge", 4, 3, False, 6), ("ford", 6, 4, False, 0)]
    links = pd.DataFrame(rows, columns=["link_id", "length", "cost", "existing", "land"]).assign(source="A", target="B")
    return gorg.Instance.from_frames(links, {("A", "B"): 10}, resources="land", keep_links=["tunnel", "ford"])


def built(links):
    return [link.link_id for link in links]


def test_a_directed_graph_keeps_its_directions():
    ring = nx.DiGraph()
    ring.add_edges_from([("A", "B"), ("B", "C")], length=1)
    ring.add_edges_from([("C", "A"), ("A", "C")], length=5, oneway=False)
    instance = gorg.Instance.from_networkx(ring, {("A", "C"): 1, ("C", "B"): 1}, directed=True)
    assert sorted(instance.one_way) == [False, True, True]
    assert instance.demand == {("A", "C"): 1, ("C", "B"): 1}
    result = gorg.solve(instance, budget=7)
    assert (result.routing_cost, result.building_cost) == (2 + 6, 7)
    assert set(result.to_networkx().edges) == set(ring.edges)
    assert gorg.evaluate(instance, [("C", "A"), ("A", "B")]).routing_cost == 5 + 6
    with pytest.raises(gorg.InputError, match="none the other way"):
        gorg.evaluate(instance, [("B", "A")])


def test_fallbacks_are_an_amount_a_multiple_or_a_column(graph):
    trips = pd.DataFrame({"origin": ["A", "C"], "destination": ["B", "D"], "demand": [10, 1], "by car": [4, None]})
    for fallback, budget, travel, served in [(3, 0, 33, 0), ("2x", 2.5, 28, 10), ("by car", 2.5, 41.5, 1)]:
        result = gorg.solve(gorg.Instance.from_networkx(graph, trips, length="km", fallback=fallback), budget)
        assert (result.routing_cost, result.passengers_served) == (travel, served)
    with pytest.raises(gorg.InputError, match="'by bus' is no fallback"):
        gorg.Instance.from_networkx(graph, trips, length="km", fallback="by bus")


def test_a_price_takes_the_place_of_a_budget(tmp_path):
    result = gorg.solve(crossings(), price=12)
    assert (built(result.new_links), result.objective_value, result.budget) == (["bridge"], 40 + 36, None)
    assert gorg.evaluate(result.instance, result, price=1).objective_value == 43
    assert gorg.export(crossings(), None, tmp_path / "model.lp", price=12).columns > 0
    with pytest.raises(gorg.InputError, match="give a budget, or a price"):
        gorg.solve(crossings())


def test_rules_hold_in_every_call():
    instance = crossings()
    for rules, links in [
        ({"forbid": "tunnel"}, ["bridge"]),
        ({"require": ["ford"], "limit": {"land": 0.5}}, ["ford"]),
        ({"rule": "tunnel <= ford"}, ["bridge"]),
    ]:
        assert built(gorg.solve(instance, 6, **rules).new_links) == links
    assert gorg.frontier(instance, 3, forbid=["tunnel"])[-1].routing_cost == 40
    assert gorg.evaluate(instance, forbid="ford").status == "infeasible"
    with pytest.warns(gorg.Notice, match="infeasible"):
        assert "the ban on 'ford'" in gorg.solve(instance, 20, forbid="ford", rule=["ford >= 1"]).explanation
    with pytest.raises(gorg.InputError, match="did you mean 'tunnel'"):
        gorg.solve(instance, 6, require="tunel")


@pytest.mark.filterwarnings("ignore:.*ignored the column")
def test_files_are_read_with_what_the_rules_name(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,length,link_id,land\nA,B,1,7,5\nA,B,2,8,1\n")
    (tmp_path / "demand.csv").write_text("from,to,demand\nA,B,1\n")
    assert (
        gorg.solve(tmp_path, 9, forbid=7).routing_cost == gorg.solve(tmp_path, 9, limit={"land": 2}).routing_cost == 2
    )


def test_a_schedule_saves_up_if_the_later_period_counts_more(tmp_path):
    soon, late = (gorg.schedule(crossings(), [3, 5], weights) for weights in ([1, 1], [1, 5]))
    assert ([built(links) for links in soon.additions], soon.routing_cost) == ([["bridge"], []], 80)
    assert ([built(links) for links in late.additions], late.routing_cost) == ([[], ["tunnel"]], 190)
    assert [period.routing_cost for period in late.periods] == [90, 20]
    assert late.status == "optimal" and "optimal" in str(late) and late.to_dict()["periods"][1]["budget"] == 5
    late.write(tmp_path / "plan.html")
    assert "Period 2 of 2" in (tmp_path / "plan.html").read_text()


def test_a_family_runs_only_under_the_extensions_that_it_supports():
    def saw_fallbacks(declared):
        seen = []

        class Watcher(gorg.cuts.Family):
            supports = declared

            def separate(self, point):
                seen.append(min(point.problem.fallbacks, default=float("inf")) < float("inf"))
                return []

        instance = gorg.Instance.read("grid:4x4:1", fallback="2x")
        gorg.solve(instance, "0.8mst", families=[Watcher()], node_limit=1, threads=1)
        return any(seen)

    assert saw_fallbacks(["fallback"])
    with pytest.warns(gorg.Notice, match="does not say that it supports"):
        assert not saw_fallbacks(["price"])
    with pytest.raises(gorg.InputError, match="no extension"):
        saw_fallbacks(["fallbacks"])


@pytest.mark.parametrize("method", ["milp1", "milp2"])
@pytest.mark.parametrize("seed", range(8))
def test_the_exported_model_has_the_optimum_of_the_engine(tmp_path, method, seed):
    dice = random.Random(seed)
    ends = [(stop, (stop + 1) % 7) for stop in range(7)] + [tuple(dice.sample(range(7), 2)) for _ in range(9)]
    links = pd.DataFrame(ends, columns=["from", "to"]).assign(link_id=[f"L{row}" for row in range(len(ends))])
    for column, values in [("length", range(1, 9)), ("cost", range(1, 9)), ("land", range(3)), ("oneway", [0, 1])]:
        links[column] = dice.choices(values, k=len(ends))
    trips = {tuple(dice.sample(range(7), 2)): dice.randint(1, 9) for _ in range(12)}
    reading = {"directed": seed % 2 == 0, "fallback": [None, "1.5x", 9][seed % 3], "keep_links": list(links.link_id)}
    instance = gorg.Instance.from_frames(links, trips, resources="land", **reading)
    rules = {"price": 2, "rule": ["L7 + L8 <= 1", "L9 = L10"], "require": "L11", "limit": {"land": 14}}
    gorg.export(instance, "80%", tmp_path / "model.mps", method=method, **rules)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(gorg.solve(instance, "80%", **rules).objective_value)


def test_a_rule_may_not_name_both_directions_of_one_link(tmp_path):
    (tmp_path / "links.csv").write_text("link_id,from,to,length\nout,A,B,1\nback,B,A,1\nlong,A,C,2\nrest,C,B,2\n")
    (tmp_path / "demand.csv").write_text("from,to,demand\nA,B,1\n")
    with pytest.raises(gorg.InputError, match="'out' and 'back' stand for the same link"):
        gorg.solve(tmp_path, 9, rule="out + back <= 1")
    assert gorg.solve(tmp_path, 9, rule="back + long <= 1").routing_cost == 1
