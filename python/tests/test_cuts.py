import re

import pytest
from conftest import ROOT
from square import Square

import gorg
from gorg.cuts import Cut, Family, check, examine

WEB = ("orbweb:3x4:unit:1,1", "1.25star")


class NoJunctions(Family):
    """Wrong on purpose: it claims that no stop has more than two links."""

    def separate(self, point):
        for stop in range(point.problem.stop_count):
            yield Cut(-2, {link: -1 for _, link in point.problem.arcs(stop)})


def test_the_tutorial_s_family_is_valid_and_raises_a_root_bound():
    assert check(Square(), problems=300).problems_with_cuts >= 10
    bounds = [
        gorg.solve(
            "orbweb:3x5:unit:1,1",
            "1.15star",
            families=families,
            grouping="pairs",
            node_limit=1,
            threads=1,
            without=["trees"],
        ).root_bound
        for families in ([], [Square()])
    ]
    assert bounds[1] > 1.002 * bounds[0]
    assert gorg.solve(*WEB, families=[Square()], threads=2).routing_cost == gorg.solve(*WEB).routing_cost


def test_the_tutorial_shows_the_example_s_family_in_under_30_lines():
    family = re.search(r"class Square.*?\n\n\n", (ROOT / "python/examples/square.py").read_text("utf-8"), re.DOTALL)[0]
    assert family.strip() in (ROOT / "docs/cut-tutorial.md").read_text("utf-8")
    assert len(family.strip().splitlines()) < 30


def test_a_wrong_family_gets_a_shrunk_counterexample(tmp_path):
    with pytest.raises(gorg.CheckError, match="'nojunctions' cuts off a feasible design") as caught:
        check(NoJunctions())
    assert len(caught.value.counterexample.design) == 3
    caught.value.counterexample.write(tmp_path)
    assert gorg.evaluate(tmp_path, tmp_path / "design.csv").status == "feasible"
    with pytest.raises(gorg.CheckError):
        examine(NoJunctions(), [WEB])


def test_a_fault_that_needs_a_larger_problem_is_found_by_the_audit():
    class WrongAtSize(NoJunctions):
        def separate(self, point):
            return super().separate(point) if point.problem.stop_count > 7 else []

    with pytest.raises(gorg.CheckError, match="no cut"):
        check(WrongAtSize(), problems=20)
    with pytest.raises(gorg.AuditError, match=r"orbweb:3x4.*'wrongatsize' cuts off"):
        examine(WrongAtSize(), [WEB], problems=20)


def test_forgetting_single_pairs_is_explained():
    class Forgetful(Square):
        needs_single_pairs = False

    with pytest.raises(gorg.CheckError, match="needs_single_pairs"):
        check(Forgetful())


def test_an_exception_of_a_family_ends_the_solve_with_its_traceback():
    class Scribbler(Family):
        def separate(self, point):
            point.x[0] = 1

    with pytest.raises(gorg.SolverError, match=r"'scribbler' failed.*read-only") as caught:
        gorg.solve(*WEB, families=[Scribbler()], threads=2)
    assert isinstance(caught.value.__cause__, ValueError)
    with pytest.raises(gorg.CheckError, match="read-only") as caught:
        check(Scribbler())
    assert "needs_single_pairs" not in str(caught.value)


def test_one_call_checks_audits_and_compares_like_with_like(tmp_path):
    class Idle(Family):
        needs_single_pairs = True

        def separate(self, point):
            return []

    findings = examine([Square(), Idle()], [(gorg.Instance.read(WEB[0]), WEB[1])], seeds=2, problems=100)
    table = findings.to_frame()
    assert table.loc["default,-idle", "nodes"] == table.loc["default", "nodes"]
    assert "default,-square (auto grouping)" in table.index and table.loc["default", "solved"] == 2
    assert table["time s"].isna().tolist() == [cuts.startswith("none") for cuts in table.index]
    for words in ("square passed the check", "idle is NOT CHECKED", "passed the audit of 1 case", "time 95 %"):
        assert words in str(findings)
    findings.write(tmp_path)
    assert (tmp_path / "report.md").exists()
