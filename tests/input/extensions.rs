//! Directions, fallbacks, resources and the names in rules, as the command reads them.

use super::common::number;
use super::*;

fn travel(folder: &Folder, arguments: &str) -> f64 {
    number(&folder.gorg(&format!("{arguments} --json")).json(), "routing_cost")
}

/// `gorg solve . --budget 6` with one rule, which may hold spaces.
fn with_rule(folder: &Folder, rule: &str) -> Run {
    Run::of(folder.command("solve . --budget 6 --rule").arg(rule))
}

/// Three ways over a river beside a ferry. The bridge beats the ford in length and cost.
fn crossings() -> Folder {
    let links = "from,to,length,cost,existing,link_id,build_together,land\n\
        A,B,9,,yes,ferry,,\nA,B,2,5,no,,North-east tunnel,1\nA,B,4,3,no,7,,6\nA,B,6,4,no,ford,,\n";
    Folder::new().with("links.csv", links).with("demand.csv", "from,to,demand\nA,B,10\n")
}

#[test]
fn on_request_a_link_is_one_way_unless_its_row_says_otherwise() {
    let folder = Folder::new().with("demand.csv", "from,to,demand\na,b,1\nb,a,10\n");
    for (header, cell, expected) in [
        ("note", "", 41.0),
        ("oneway", "", 11.0),
        ("oneway", "yes", 41.0),
        ("oneway", "no", 11.0),
        ("OneWay", "False", 11.0),
        ("directed", "0", 11.0),
    ] {
        folder.write("links.csv", format!("from,to,length,{header}\na,b,1,{cell}\nb,c,2,1\nc,a,2,1\n"));
        assert_eq!(
            (travel(&folder, "evaluate . --directed"), travel(&folder, "evaluate . --two-way")),
            (expected, 11.0),
            "{cell}"
        );
    }
    folder.write("links.csv", "from,to,length,oneway\na,b,1,-1\na,b,5,no\n");
    assert_eq!(travel(&folder, "evaluate . --directed"), 15.0);
    folder.write("links.csv", "from,to,length,oneway\na,b,1,sometimes\n");
    folder.gorg("evaluate . --directed").ends(2, &["links.csv", "line 2", "sometimes"]);
    folder.write("links.csv", "from,to,length\na,b,1\n");
    folder.gorg("solve . --budget 9 --directed").ends(3, &["from b to a", "in that direction"]);
}

#[test]
fn a_two_way_link_has_one_cost_even_if_it_is_listed_both_ways() {
    let folder = Folder::new()
        .with("links.csv", "u,v,length,oneway\na,b,3,False\nb,a,3,False\n")
        .with("demand.csv", "from,to,demand\na,b,1\nb,a,1\n");
    assert_eq!(travel(&folder, "solve . --directed --budget 3"), 6.0);
}

#[test]
fn what_gorg_writes_of_a_directed_instance_reads_back() {
    let folder = Folder::new()
        .with("town/links.csv", "from,to,length,oneway\na,b,1,1\nb,a,1,1\nb,c,2,0\nc,a,2,1\n")
        .with("town/demand.csv", "from,to,demand,car\na,c,1,\nc,a,10,2.5\nb,a,3,9\n");
    let flags = "--directed --column fallback=car";
    let best = travel(&folder, &format!("solve town {flags} --budget 4 -o design.json -o design.csv"));
    assert_eq!(best, 3.0 + 25.0 + 3.0);
    for design in ["design.json", "design.csv"] {
        assert_eq!(travel(&folder, &format!("evaluate town {design} {flags}")), best);
    }
    folder.gorg(&format!("generate town {flags} -o copy")).ends(0, &[]);
    assert_eq!(travel(&folder, "solve copy --directed --column fallback=fallback --budget 4"), best);
}

#[test]
fn a_fallback_is_an_amount_a_multiple_or_a_column() {
    let folder = Folder::town().with("demand.csv", "from,to,demand,fallback\nAlm,Börse,10,4\nDom,Hafen,1,\n");
    for (flags, expected, served) in [
        ("--budget 0 --fallback 3", 33.0, 0.0),
        ("--budget 2.5 --fallback 2x", 28.0, 10.0),
        ("--budget 2.5 --column fallback=fallback", 41.5, 1.0),
        ("--budget 0 --column fallback=fallback --fallback 7", 47.0, 0.0),
        ("--budget 4", 26.5, 11.0),
    ] {
        let result = folder.gorg(&format!("solve . {flags} --json")).json();
        assert_eq!(
            (number(&result, "routing_cost"), number(&result, "passengers_served")),
            (expected, served),
            "{flags}"
        );
    }
    folder.gorg("solve . --budget 2.5 --fallback 2x").ends(0, &["serves 10 passengers", "1 take their fallback"]);
    folder.gorg("solve . --budget 1 --fallback far").ends(2, &["'far' is no fallback"]);
    folder.gorg("solve . --budget 1 --fallback -1").ends(2, &["from 0 to"]);
    folder.gorg("solve . --budget 1 --column fallback=car").ends(2, &["car"]);
    folder.write("demand.csv", "from,to,demand,car\nAlm,Börse,10,-4\n");
    folder.gorg("solve . --budget 1 --column fallback=car").ends(2, &["demand.csv", "line 2", "-4"]);
}

#[test]
fn a_price_makes_the_budget_optional() {
    let folder = crossings();
    let result = folder.gorg("solve . --price 12 --json -o best.json").json();
    assert_eq!(["routing_cost", "objective_value"].map(|key| number(&result, key)), [40.0, 76.0]);
    assert!(result["budget"].is_null() && number(&result, "lower_bound") > 75.9);
    assert_eq!(number(&folder.json("evaluate . best.json --price 1"), "objective_value"), 43.0);
    folder.gorg("solve .").ends(2, &["--budget"]);
    folder.gorg("solve . --price -1").ends(2, &["the price is -1"]);
}

#[test]
fn rules_name_projects_and_links_even_those_that_another_beats() {
    let folder = crossings();
    for (flags, expected) in [("", 20.0), ("--require ford", 60.0), ("--require 7", 40.0), ("--limit land=0.5", 60.0)] {
        assert_eq!(travel(&folder, &format!("solve . --budget 6 {flags}")), expected, "{flags}");
    }
    for (rule, built) in [
        ("North-east tunnel <= ford", "to 40"),
        ("2 * ford + \"7\" >= 2", "to 60"),
        ("ferry - North-east tunnel = 1", "to 40"),
        ("7 >= 1", "to 40"),
    ] {
        with_rule(&folder, rule).ends(0, &[built, rule]);
    }
    folder.gorg("evaluate . --forbid ford --limit land=7").ends(3, &["breaks the ban on 'ford'"]);
}

#[test]
fn a_rule_that_cannot_be_used_is_quoted() {
    let folder = crossings();
    for (rule, reason) in [
        ("ford + fjord <= 1", "called 'fjord'; did you mean 'ford'?"),
        ("ford + ferry", "exactly one of"),
        ("ford < 1", "write <="),
        ("ford + <= 1", "each side"),
        ("ford * ferry <= 1", "each side"),
        ("\"ford <= 1", "not closed"),
    ] {
        with_rule(&folder, rule).ends(2, &[rule, reason]);
    }
    folder.gorg("solve . --budget 6 --require canal").ends(2, &["'canal'"]);
    folder.gorg("solve . --budget 6 --limit water=1").ends(2, &["water", "links.csv"]);
    folder.gorg("solve . --budget 6 --limit land").ends(2, &["land=12"]);
}

#[test]
fn the_rules_that_conflict_are_named() {
    let folder = crossings();
    for method in ["branch-and-cut", "milp1"] {
        let run =
            folder.gorg(&format!("solve . --budget 99 --require 7 --forbid ford --limit land=5 --method {method}"));
        run.ends(3, &["no design keeps the requirement of '7' and the limit 'land=5' together"]);
        assert!(!run.out.contains("ban on"), "{}", run.out);
    }
    folder.gorg("solve . --budget 6 --require 7 --require ford").ends(3, &["too small for", "'7'", "'ford'", "is 7"]);
}

#[test]
fn a_command_that_cannot_honour_an_extension_says_so() {
    let folder = Folder::town();
    for command in ["assign .", "lines .", "spanner . --stretch 2"] {
        for (flag, word) in [("--directed", "directed"), ("--fallback 5", "fallback"), ("--price 1", "price")] {
            if word == "directed" && !command.starts_with("spanner") {
                continue;
            }
            // A spanner does not depend on the demand, and its travel is measured with the fallbacks.
            let code = if command.starts_with("spanner") && word == "fallback" { 0 } else { 2 };
            folder.gorg(&format!("{command} {flag}")).ends(code, &[word]);
        }
    }
}
