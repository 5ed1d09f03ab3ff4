//! What follows a result: why not another project, who gains, the spreadsheet, and what a line plan means.

use calamine::{Data, Reader, Xlsx, open_workbook};
use gorg::{Budget, Design, Instance, Options, Status};
use serde_json::json;

use crate::common::dice::Dice;
use crate::common::{Folder, Run, assert_mentions, number};

/// Today, the trips take 30 and 10. The tram saves the first 7, and the ferry saves both 4.
fn town() -> Folder {
    let links = "from,to,length,cost,existing,project\nMill,Market,10,,yes,\nMarket,Church,10,,yes,\nChurch,Harbour,10,,yes,\n\
                 Mill,Market,4,3,no,\"Tram, north\"\nMarket,Church,9,3,no,\"Tram, north\"\nChurch,Harbour,6,4,no,=Ferry\n";
    Folder::new()
        .with("town/links.csv", links)
        .with("town/demand.csv", "from,to,demand\nMill,Harbour,100\nHarbour,Mill,10\nChurch,Harbour,40\n")
}

fn sheet(folder: &Folder, file: &str, name: &str) -> Vec<Vec<Data>> {
    let mut book: Xlsx<_> = open_workbook(folder.path(file)).unwrap();
    assert!(book.worksheet_formula(name).unwrap().is_empty());
    book.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

#[test]
fn a_rejected_project_is_named_with_what_it_would_cost() {
    let folder = town();
    folder.gorg("solve town --budget 6").ends(0, &["Not chosen: =Ferry."]);
    let result = folder.json("solve town --budget 6 --alternatives");
    assert_eq!(result["not_chosen"], json!([{"project": "=Ferry", "cost": 4.0}]));
    let ferry = &result["alternatives"][1];
    assert_eq!(
        [&ferry["project"], &ferry["forced"], &ferry["difference"]],
        [&json!("=Ferry"), &json!("in"), &json!(170.0)]
    );
    assert_eq!(ferry["dropped"], json!([{"project": "Tram, north", "cost": 6.0}]));
    folder
        .gorg("solve town --budget 4 --alternatives")
        .ends(0, &["With Tram, north", "not possible", "without =Ferry"]);
}

#[test]
fn each_alternative_is_the_best_of_its_kind() {
    for seed in 0..60 {
        let (mut dice, mut builder) = (Dice::new(seed), Instance::builder());
        for stop in 0..5 {
            if !dice.one_in(5) {
                builder.built_link(stop, stop + 1, 10.0);
            }
            builder.demand(dice.below(stop + 1), stop + 1, dice.within(1..=9) as f64);
        }
        for index in 0..8 {
            let (from, length, cost) = (index % 5, dice.within(2..=9) as f64, dice.within(1..=6) as f64);
            builder.link_with_cost(from, if index < 5 { from + 1 } else { from + 2 }, length, cost);
            if seed % 2 == 0 && index > 1 {
                builder.project(dice.below(4));
            }
        }
        let (instance, budget, mut options) =
            (builder.build().unwrap(), dice.within(4..=20) as f64, Options::default());
        (options.threads, options.price) = (Some(1), dice.one_in(3).then_some(2.0));
        let solution = gorg::solve(&instance, Budget::Amount(budget), &options).unwrap();
        let new: Vec<usize> = (0..instance.links().len()).filter(|&link| !instance.links()[link].built).collect();
        let subset = |set: u32| {
            Design::with_links(&instance, (0..new.len()).filter(|bit| set >> bit & 1 == 1).map(|bit| new[bit]))
        };
        let feasible: Vec<Design> = (0..1 << new.len())
            .map(subset)
            .filter(|design| instance.check_design(design, budget, &options).is_ok())
            .collect();
        let value = |design: &Design| {
            let measures = instance.evaluate(design);
            measures.routing_cost + options.price.unwrap_or(0.0) * measures.building_cost
        };
        let all = gorg::alternatives(&instance, &solution, &options).unwrap();
        assert_eq!(all.is_empty(), feasible.is_empty());
        for alternative in all {
            let is_of_its_kind = |design: &&Design| design.contains(alternative.links[0]) == alternative.is_forced_in;
            let best = feasible.iter().filter(is_of_its_kind).map(value).fold(f64::INFINITY, f64::min);
            let status = if best.is_finite() { Status::Optimal } else { Status::Infeasible };
            assert_eq!((alternative.value, alternative.status), (best, status), "seed {seed}");
            assert!(alternative.design.iter().all(|design| is_of_its_kind(&design)) && alternative.lower_bound <= best);
        }
        options.interrupt.raise();
        let stopped = gorg::alternatives(&instance, &solution, &options).unwrap();
        assert!(stopped.iter().all(|alternative| alternative.status == Status::Interrupted));
    }
}

#[test]
fn the_gain_goes_to_where_passengers_set_out() {
    let folder = town();
    let result = folder.json("solve town --budget 6 --pairs pairs.csv");
    let gain = |origin, all: f64, gaining: f64| json!({"origin": origin, "passengers": all, "passengers_gaining": gaining, "travel_saved": 7.0 * gaining});
    assert_eq!(
        result["gain_by_origin"],
        json!([gain("Mill", 100.0, 100.0), gain("Harbour", 10.0, 10.0), gain("Church", 40.0, 0.0)])
    );
    assert_mentions(
        &folder.read("pairs.csv"),
        &["Mill,Harbour,,,100,30,23,7\n", "Harbour,Mill,,,10,30,23,7\n", "Church,Harbour,,,40,10,10,0\n"],
    );
    folder.gorg("solve town --budget 6").ends(0, &["73.3 % of the passengers gain."]);
    folder.gorg("solve town --budget 6 --pairs town/demand.csv").ends(2, &["overwrite"]);
    folder.write("town/demand.csv", "from,to,demand\nMill,Harbour,100\n");
    assert_eq!(folder.json("solve town --budget 6")["gain_by_origin"][1], gain("Harbour", 50.0, 50.0));
}

#[test]
fn a_workbook_has_numbers_as_numbers_and_names_as_text() {
    let folder = town();
    folder.gorg("solve town --budget 10 --title Plan --units cost=M€ -o plan.xlsx").ends(0, &[]);
    assert_eq!(sheet(&folder, "plan.xlsx", "Summary")[0][0], "Plan");
    let list = sheet(&folder, "plan.xlsx", "To build");
    assert_eq!(list[0][1], "Cost (M€)");
    assert_eq!(
        list[2],
        [Data::String("=Ferry (1 link)".into()), Data::Float(4.0), Data::Float(150.0), Data::Float(600.0)]
    );
    assert_eq!(folder.json("evaluate town plan.xlsx")["building_cost"], 10.0);
    for (command, name) in [("frontier town", "Budgets"), ("lines town", "Lines"), ("assign town", "Links")] {
        folder.gorg(&format!("{command} -o other.xlsx")).ends(0, &[]);
        assert!(sheet(&folder, "other.xlsx", name).len() > 1);
    }
}

#[test]
fn a_schedules_files_have_loads_and_losses_and_can_be_evaluated() {
    let folder = town();
    let schedule = folder.json("schedule town --budgets 4,4,10 -o s.json -o s.csv -o s.xlsx -o s.html");
    assert_eq!(schedule["periods"][0]["to_build"][0]["loss_without"], 600.0);
    assert_mentions(&folder.read("s.csv"), &["load,loss_without,period\n", ",150,600,1\n", ",110,770,3\n"]);
    let periods: Vec<Data> = sheet(&folder, "s.xlsx", "To build").iter().map(|row| row[4].clone()).collect();
    assert_eq!(periods, [Data::String("Period".into()), Data::Float(1.0), Data::Float(3.0)]);
    assert_mentions(
        &folder.read("s.html"),
        &["In this period, build nothing.", "In this period, build 1 project (2 new links), for 6."],
    );
    for file in ["s.json", "s.csv", "s.xlsx"] {
        assert_eq!(
            folder.json(&format!("evaluate town {file}"))["routing_cost"],
            schedule["periods"][2]["routing_cost"]
        );
    }
}

#[test]
fn a_design_may_be_a_list_of_projects() {
    let folder = town();
    let run = Run::of(folder.command("evaluate town --json --projects").arg("Tram, north"));
    assert_eq!(run.json()["building_cost"], 6.0);
    for list in [
        "Tram, north\n=Ferry\n",
        "Projects\r\n\"Tram, north\"\r\n=Ferry\r\n",
        "why;project\nvotes;Tram, north\nboats;=Ferry\n",
    ] {
        folder.write("mine.csv", list);
        assert_eq!(folder.json("evaluate town mine.csv")["building_cost"], 10.0, "{list}");
    }
    folder.write("mine.csv", "=Ferry\nTram north\n");
    folder.gorg("evaluate town mine.csv").ends(2, &["mine.csv, line 2", "did you mean 'Tram, north'"]);
}

#[test]
fn the_title_and_the_units_reach_every_page() {
    let folder = town();
    for command in [
        "solve town --budget 6",
        "evaluate town",
        "frontier town",
        "schedule town --budgets 4,10",
        "lines town --budget 6",
    ] {
        let result =
            folder.json(&format!("{command} --title Vision --units minutes,M€ --units demand=riders -o page.html"));
        assert_eq!((&result["title"], &result["units"]["demand"]), (&json!("Vision"), &json!("riders")));
        let words = [
            "<h1>Vision</h1>",
            "riders times minutes",
            "Cost (M€)",
            "Passengers (riders)",
            "(riders × minutes)",
            " M€",
        ];
        assert_mentions(&folder.read("page.html"), &words);
    }
    folder.gorg("solve town --budget 6 --units money=M€").ends(2, &["length=minutes,cost="]);
}

#[test]
fn a_page_has_no_hints_about_flags() {
    let folder = Folder::new()
        .with("town/links.csv", "from,to,length\na,b,1\nb,a,2\nb,c,1\nc,b,1\n")
        .with("town/demand.csv", "from,to,demand\na,c,1\n");
    folder.gorg("solve town --budget 9 -o page.html").ends(0, &[" --"]);
    let page = folder.read("page.html");
    let text = &page[page.find("<body>").unwrap()..page.find("<script").unwrap()];
    assert!(text.contains("How the files were read") && !text.contains("--"), "{text}");
}

#[test]
fn passengers_keep_to_a_given_pool_and_a_plan_counts_their_changes_and_its_fleet() {
    let folder = Folder::new()
        .with("town/links.csv", "from,to,travel_time\na,b,10\nb,c,10\nc,d,10\nd,e,10\na,e,1\n")
        .with("town/demand.csv", "from,to,demand\na,c,100\nb,d,20\na,e,10\n")
        .with("Pool.giv", "1;1;1\n1;2;2\n2;1;3\n3;1;4\n");
    for method in ["sp", "reward", "reduction"] {
        let plan = folder.json(&format!("lines town --pool Pool.giv --method {method}"));
        let figures = ["routing_cost", "direct_trips", "trips_with_one_change", "trips_with_more_changes", "changes"];
        assert_eq!(figures.map(|key| number(&plan, key)), [2800.0, 100.0, 20.0, 10.0, 40.0], "{method}");
        // Two round trips of 40 minutes in an hour, and one of 20 on each of the other lines.
        assert_eq!((&plan["fleet"], &plan["vehicle_distance"]), (&json!(4), &json!(120.0)));
    }
    assert_eq!(folder.json("lines town --pool Pool.giv --period 10")["fleet"], 12);
    folder.write("town/links.csv", folder.read("town/links.csv").replace("travel_time", "km"));
    folder.gorg("lines town --pool Pool.giv").ends(0, &["76.9 % are direct", "--speed"]);
    assert_eq!(folder.json("lines town --pool Pool.giv --speed 20")["fleet"], 6);
}
