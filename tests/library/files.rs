//! Reading options, writers, export and serde.

use gorg::io::{Decimal, ReadOptions, check_output, frontier_csv, frontier_json, instance_files};
use gorg::planning::{self, AssignOptions, LineCosts, LinePool, PoolOptions, Report, Routing};
use gorg::{Budget, Budgets, Design, Instance, Method, Options, Solution, Status};
use serde_json::Value;

use crate::common::{Folder, assert_mentions};
use crate::{solved, town};

#[test]
fn errors_name_the_fields_of_the_options_that_mend_them() {
    let folder =
        Folder::new().with("links.csv", "from;to;walk\na;b;1,234\n").with("peak.csv", "from,to,demand\na,b,2\n");
    let mut options = ReadOptions::default();
    options.decimal = Some(Decimal::Comma);
    let error = |options: &ReadOptions| Instance::read(folder.root(), options).unwrap_err().to_string();
    assert!(error(&options).ends_with("name it with `columns: length=HEADER`"));
    options.columns.push("length=walk".parse().unwrap());
    assert!(error(&options).ends_with("name a file with `demand_file`"));
    options.demand_file = Some(folder.path("peak.csv"));
    assert_eq!(Instance::read(folder.root(), &options).unwrap().overview().least_routing_cost, Some(2.468));
}

#[test]
fn the_library_writes_what_the_command_does() {
    let folder = Folder::new();
    town().write(folder.path("town")).unwrap();
    let town = Instance::read(folder.path("town"), &ReadOptions::default()).unwrap();
    let solution = solved(&town, 5.0);
    folder.gorg("solve town --budget 5 -o command.csv").ends(0, &[]);
    for name in ["library.csv", "library.json"] {
        solution.write(&town, folder.path(name)).unwrap();
        assert_eq!(Design::read(&town, folder.path(name)).ok(), solution.design);
    }
    assert_eq!(folder.read("library.csv"), folder.read("command.csv"));
    assert_eq!(folder.read("library.json"), solution.to_json(&town).unwrap());
    assert!(solution.to_json(&Instance::load("grid:3x3").unwrap()).is_err());

    let mut options = Options::default();
    options.method = Method::Milp2;
    gorg::export(&town, Budget::Amount(5.0), &options, folder.path("library.lp")).unwrap();
    folder.gorg("export town --budget 5 -o command.lp").ends(0, &[]);
    assert_eq!(folder.read("library.lp"), folder.read("command.lp"));

    let inputs = instance_files(folder.path("town"), &ReadOptions::default());
    assert!(
        check_output(folder.path("town/links.csv"), &inputs).is_err()
            && check_output(folder.path("new.csv"), &inputs).is_ok()
    );
}

#[test]
fn a_frontier_has_the_same_points_in_each_format() {
    let points = gorg::frontier(&town(), &Budgets::Pareto, &Options::default()).unwrap();
    let json: Value = serde_json::from_str(&frontier_json(&town(), &points)).unwrap();
    assert_eq!(json["points"][1]["routing_cost"], 43.0);
    assert_mentions(&frontier_csv(&town(), &points), &["\n5,5,43,43,"]);
    assert_mentions(&gorg::plot::frontier_chart(&points).unwrap(), &["Routing cost against budget"]);
}

#[test]
fn a_line_plan_is_written_and_its_pool_read_back() {
    let (town, folder) = (town(), Folder::new());
    let assignment = planning::assign(&town, Routing::ShortestPaths, &AssignOptions::default()).unwrap();
    let pool = LinePool::from(planning::line_pool(&town, &assignment, &PoolOptions::default()).unwrap());
    let plan = planning::plan_lines(&town, &assignment, pool.lines(), None, &Options::default()).unwrap();
    let report = Report::new(&town, &assignment).unwrap();
    assert!(report.with_plan(&LinePool::from(Vec::new()), &plan).is_err());
    let report = report.with_plan(&pool, &plan).unwrap();
    report.write(folder.path("set")).unwrap();
    report.write(folder.path("plan.json")).unwrap();

    let options = ReadOptions::default();
    let copy = Instance::read(folder.path("set"), &options).unwrap();
    assert_eq!(
        LinePool::read(&copy, folder.path("set/basis/Pool.giv"), &LineCosts::default(), &options).unwrap(),
        pool
    );
    assert_eq!(
        planning::read_running_lines(&town, folder.path("plan.json"), &options).unwrap(),
        report.running_lines()
    );
    assert_mentions(&gorg::plot::line_map(&town, &report.running_lines(), "Lines").unwrap(), &["Church"]);
}

#[test]
fn a_solution_passes_through_serde_with_its_infinities() {
    for (budget, status) in [(5.0, Status::Optimal), (1.0, Status::Infeasible)] {
        let solution = solved(&town(), budget);
        let copy: Solution = serde_json::from_str(&serde_json::to_string(&solution).unwrap()).unwrap();
        assert_eq!((copy.status, &copy.design, copy.routing_cost), (status, &solution.design, solution.routing_cost));
        assert_eq!(
            (copy.lower_bound, &copy.progress, &copy.heuristics),
            (solution.lower_bound, &solution.progress, &solution.heuristics)
        );
    }
}

#[test]
fn a_solution_that_serde_stored_stays_readable() {
    let stored: Solution = serde_json::from_str(include_str!("solution-by-serde.json")).unwrap();
    assert_eq!((stored.routing_cost, stored.design), (43.0, solved(&town(), 5.0).design));
}
