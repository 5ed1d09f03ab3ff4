//! Every claim names what it holds for.

use serde_json::json;

use crate::common::assert_mentions;
use crate::{Folder, WEB};

#[test]
fn optimal_names_each_condition() {
    let folder = Folder::new();
    for (flags, rival, key, value) in [
        ("--max-detour 2.5", "no design within the budget and a maximum detour of 2.5", "max_detour", json!(2.5)),
        ("--symmetric", "no symmetric design within the budget", "symmetric", json!(true)),
        ("--connect-all", "no design that connects all stops within the budget", "connect_all", json!(true)),
    ] {
        let of_schedule = rival.replace("design", "schedule").replace("budget", "budgets");
        for (command, words) in [
            ("solve --budget 80%", rival),
            ("frontier --points 2", rival),
            ("schedule --budgets 80%,90%", &of_schedule),
        ] {
            folder.gorg(&format!("{command} {WEB} {flags} -o page.html -o keys.json")).ends(0, &[words]);
            assert_mentions(&folder.read("page.html"), &[words]);
            assert_eq!(folder.read_json("keys.json")[key], value, "{command}");
        }
    }
    assert_eq!(folder.json(&format!("solve {WEB} --budget 80%")).get("symmetric"), None);
}

#[test]
fn a_budget_that_is_too_small_for_a_condition_says_so() {
    let run = Folder::new().gorg(&format!("solve {WEB} --budget 1mst --max-detour 1.5 --symmetric"));
    run.ends(3, &["too small for a symmetric design and a maximum detour of 1.5"]);
}

#[test]
fn a_frontier_names_its_rules() {
    let folder = Folder::with_road();
    let run = folder.gorg("frontier road --points 2 --forbid West -o front.json");
    run.ends(0, &["Each design keeps the ban on 'West'", "no design within the budget and the rules has less travel"]);
    assert_eq!(folder.read_json("front.json")["rules"], json!(["the ban on 'West'"]));
}

#[test]
fn a_wide_gap_is_not_called_the_best() {
    let folder = Folder::new();
    let wide = "grid:4x4 --gap 0.5 --threads 1";
    let run = folder.gorg(&format!("solve {wide} --budget 1.2mst"));
    run.ends(0, &["This is within the gap that was asked for: the best design within the budget is at most"]);
    folder.gorg(&format!("frontier {wide} --pareto -o front.svg")).ends(0, &["has less travel by more than"]);
    assert!(folder.svg_texts("front.svg").iter().any(|text| text.contains("lies in here")));
}

#[test]
fn a_line_plan_is_the_cheapest_only_of_its_pool() {
    let folder = Folder::with_town().with("Pool.giv", "1;1;1\n2;1;2\n3;1;3\n4;1;4\n");
    let claim = "No plan from this pool of 4 lines with at most 9 vehicles on a link carries these loads for less.";
    folder.gorg("lines town --pool Pool.giv --max-frequency 9 -o plan.html -o plan.json").ends(0, &[claim]);
    assert_mentions(&folder.read("plan.html"), &[claim]);
    let plan = folder.read_json("plan.json");
    assert_mentions(plan["quality"].as_str().unwrap(), &[claim]);
    assert!(folder.json("lines town")["line_cost"].as_f64() < plan["line_cost"].as_f64());
}

#[test]
fn an_unproved_least_budget_is_among_the_notices() {
    // Without time, the search for the least budget ends before its proof.
    let folder = Folder::new();
    folder.gorg("generate grid:6x6 -o grid").ends(0, &[]);
    folder.write("grid/demand.csv", "from,to,demand\n1,36,1\n6,31,1\n3,34,1\n");
    for command in [
        "solve grid --budget 1min",
        "solve grid --budget 1min --method milp2",
        "solve grid --budget 1min --checkpoint saved",
        "schedule grid --budgets 1min,100%",
        "assign grid --budget 1min",
        "lines grid --budget 1min",
    ] {
        let notices = folder.json(&format!("{command} --time-limit 0"))["notices"].to_string();
        assert_mentions(&notices, &["the least budget lies between", "1min builds on the upper end"]);
    }
    assert_mentions(&folder.read_json("saved")["notices"].to_string(), &["1min builds on"]);
    folder.gorg("solve grid --budget 1min --time-limit 0 -o page.html").ends(0, &[]);
    assert_mentions(&folder.read("page.html"), &["1min builds on"]);
    assert_eq!(folder.json("solve grid --budget 1min")["notices"], json!([]));
}

#[test]
fn the_list_to_build_says_what_it_is_sorted_by() {
    let folder = Folder::with_road();
    for (flag, words, key) in [("", "the most valuable first", "loss"), ("--no-losses", "the busiest first", "load")] {
        folder.gorg(&format!("solve road --budget 10 {flag} -o design.json")).ends(0, &[words]);
        assert_eq!(folder.read_json("design.json")["to_build_order"], key);
    }
}
