//! What a planner is told: the summary, its keys in JSON, and the columns of the CSV.

use serde_json::json;

use crate::Folder;

impl Folder {
    /// A road from A to D with a project beside two of its links, and one more link beside the third.
    pub fn with_road() -> Self {
        let links = "A,B,10,,1,\nB,C,10,,1,\nC,D,10,,1,\nA,B,4,3,0,West\nB,C,9,3,0,West\nC,D,6,4,0,\nA,D,5,90,0,\n";
        Self::new()
            .with("road/links.csv", format!("from,to,length,cost,built,build_together\n{links}"))
            .with("road/nodes.csv", "id,name\nA,Abbey\nB,\nC,Castle\nD,Docks\n")
            .with("road/demand.csv", "from,to,demand\nA,D,1000\nA,B,500\n")
    }
}

#[test]
fn the_summary_leads_with_what_to_build_and_what_it_gains() {
    let run = Folder::with_road().gorg("solve road --budget 10");
    let lines: Vec<&str> = run.out.lines().collect();
    assert_eq!(
        lines[..5],
        [
            "Build 1 project and 1 other new link, for 10 of a budget of 10.",
            "Total travel (passengers times length) falls by 40.0 %, from 35,000 today to 21,000.",
            "Building everything, for 100, would cut today's travel by 80.0 %, to 7,000.",
            "100.0 % of the passengers gain.",
            "This is optimal: no design within the budget has less travel.",
        ]
    );
    run.ends(0, &["West (2 links)", "Castle (C) – Docks (D)", "Abbey (A) – Docks (D)", "over 100 % longer", "66.7 %"]);
}

#[test]
fn solve_and_evaluate_give_the_same_appraisal() {
    let folder = Folder::with_road();
    let solved = folder.json("solve road --budget 10 -o design.csv -o design.json -o design.svg");
    let evaluated = folder.json("evaluate road design.csv");
    for result in [&solved, &evaluated, &folder.read_json("design.json")] {
        assert_eq!((&result["current_routing_cost"], &result["maximum_passenger_detour"]), (&json!(35e3), &json!(3.8)));
        let [project, link] = [0, 1].map(|index| &result["to_build"][index]);
        assert_eq!(
            ["project", "cost", "load", "loss_without"].map(|key| &project[key]),
            [&json!("West"), &json!(6.0), &json!(1500.0), &json!(1e4)]
        );
        assert_eq!(
            ["from", "to", "cost", "loss_without"].map(|key| &link[key]),
            [&json!("C"), &json!("D"), &json!(4.0), &json!(4e3)]
        );
        assert_eq!(result["passengers_by_detour"][0], json!({"up_to": 1.0, "passengers": 500.0}));
        assert_eq!(result["worst_trips"][0]["to_name"], "Docks");
    }
    let table = folder.read("design.csv");
    let statuses: Vec<&str> = table.lines().map(|row| row.split(',').nth(8).unwrap()).collect();
    assert_eq!(statuses, ["status", "new", "new", "new", "existing", "existing", "existing"]);
    assert!(
        ["new", "existing", "not chosen"].iter().all(|&text| folder.svg_texts("design.svg").contains(&text.to_owned()))
    );
}

#[test]
fn todays_network_can_be_measured() {
    let today = Folder::with_road().json("evaluate road --existing");
    assert_eq!((&today["routing_cost"], &today["to_build"]), (&json!(35e3), &json!([])));
    Folder::with_town()
        .gorg("evaluate town --existing")
        .ends(3, &["today's network", "150.8 passengers without a route"]);
}

#[test]
fn a_link_that_someone_depends_on_has_no_finite_loss() {
    let result = Folder::with_town().json("solve town --budget 1mst");
    assert_eq!(result["current_routing_cost"], json!(null));
    assert!(result["to_build"].as_array().unwrap().iter().all(|link| link.get("loss_without") == Some(&json!(null))));
}

#[test]
fn a_loss_that_was_not_worked_out_has_no_key() {
    let result = Folder::with_road().json("solve road --budget 10 --no-losses");
    assert_eq!((result["to_build"][0].get("loss_without"), &result["to_build"][0]["load"]), (None, &json!(1500.0)));
}

#[test]
fn a_budget_in_mst_that_comes_to_nothing_gets_a_warning() {
    Folder::with_road().gorg("solve road --budget 1.25mst").ends(0, &["comes to 0", "10%", "Build nothing"]);
}

#[test]
fn a_frontier_shades_what_lies_between_its_budgets_unless_it_has_them_all() {
    let folder = Folder::with_road();
    folder.gorg("frontier road --points 3 -o some.svg").ends(0, &[]);
    folder.gorg("frontier road --pareto -o all.svg").ends(0, &[]);
    let has_range = |name: &str| folder.svg_texts(name).iter().any(|text| text.contains("lies in here"));
    assert_eq!((has_range("some.svg"), has_range("all.svg")), (true, false));
}

#[test]
fn passengers_and_lines_keep_out_of_closed_stops_and_projects_count_whole() {
    let links = "from,to,length,build_together\nHome,A,0.5,\nHome,B,0.5,\nA,B,5,Main\nB,C,7,Main\n";
    let folder = Folder::new()
        .with("links.csv", links)
        .with("nodes.csv", "id,pass_through\nHome,no\nA,\nB,\nC,\n")
        .with("demand.csv", "from,to,demand\nA,B,2\nHome,B,1\nHome,A,1\n");
    for method in ["sp", "reward", "reduction"] {
        let plan = folder.json(&format!("lines . --method {method} --min-links 1"));
        assert_eq!((&plan["routing_cost"], &plan["building_cost"]), (&json!(11.0), &json!(13.0)), "{method}");
        for stops in plan["lines"].as_array().unwrap().iter().map(|line| line["stops"].as_array().unwrap()) {
            assert!(!stops[1..stops.len() - 1].contains(&json!("Home")), "{stops:?}");
        }
    }
}

#[test]
fn every_output_may_be_repeated() {
    let folder = Folder::with_road();
    for (command, first, second) in [
        ("spanner road --stretch 2", "a.json", "b.csv"),
        ("evaluate road", "c.html", "d.csv"),
        ("plot road", "e.svg", "f.svg"),
        ("export road --budget 9", "g.lp", "h.mps"),
    ] {
        folder.gorg(&format!("{command} -o {first} -o {second}")).ends(0, &[]);
        assert!(!folder.read(first).is_empty() && !folder.read(second).is_empty());
    }
}
