//! `gorg solve`, `spanner` and `frontier`: exit codes, JSON, and signals.

use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;
use tempfile::{TempDir, tempdir};

/// Runs `gorg` in `folder`, checks the exit code, and returns standard output and standard error.
#[track_caller]
pub fn gorg(folder: &Path, code: i32, arguments: &str) -> (String, String) {
    let run = cargo_bin_cmd!("gorg").current_dir(folder).args(arguments.split(' ')).assert().code(code);
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    (text(&run.get_output().stdout), text(&run.get_output().stderr))
}

#[track_caller]
pub fn json(folder: &Path, code: i32, arguments: &str) -> Value {
    serde_json::from_str(&gorg(folder, code, &format!("{arguments} --json")).0).unwrap()
}

/// A folder with the instance `hub`: three stops 4 apart, each 3 from a hub without demand.
fn with_hub() -> TempDir {
    let folder = tempdir().unwrap();
    let hub = folder.path().join("hub");
    std::fs::create_dir(&hub).unwrap();
    let links = "from,to,length,cost\na,b,4,4\nb,c,4,4\na,c,4,4\nh,a,3,2\nh,b,3,2\nh,c,3,2\n";
    std::fs::write(hub.join("links.csv"), links).unwrap();
    std::fs::write(hub.join("demand.csv"), "from,to,demand\na,b,1\nb,c,1\na,c,1\n").unwrap();
    folder
}

#[test]
fn solve_prints_one_object_with_the_documented_keys() {
    let result = json(with_hub().path(), 0, "solve hub --budget 6");
    assert_eq!((&result["format"], &result["status"]), (&1.into(), &"optimal".into()));
    for (key, value) in [("routing_cost", 18.0), ("building_cost", 6.0), ("lower_bound", 18.0), ("gap", 0.0)] {
        assert!((result[key].as_f64().unwrap() - value).abs() < 1e-4, "{key} in {result}");
    }
    assert!(result["seconds"].is_f64() && result["nodes"].is_u64());
    let edges = result["edges"].as_array().unwrap();
    assert_eq!(
        edges.iter().map(|edge| format!("{}{}", edge["from"], edge["to"]).replace('"', "")).collect::<Vec<_>>(),
        ["ha", "hb", "hc"]
    );
}

#[test]
fn exit_codes_tell_infeasible_from_stopped_from_misused() {
    let folder = with_hub();
    let infeasible = json(folder.path(), 3, "solve hub --budget 5");
    assert_eq!((&infeasible["status"], &infeasible["routing_cost"]), (&"infeasible".into(), &Value::Null));
    assert!(infeasible["explanation"].as_str().unwrap().ends_with("would do is 6"));
    // A spanning tree stretches a link by 1.5, so only a search could find a design.
    let stopped = json(folder.path(), 4, "solve hub --budget 17 --max-detour 1.4 --time-limit 0");
    assert_eq!((&stopped["status"], stopped["edges"].as_array().unwrap().len()), (&"time_limit".into(), 0));
    for (arguments, hint) in [
        ("solve hub --budget lots", "1.25mst"),
        ("solve grid:3x3:1 --budget 1star", "orb-web"),
        ("solve hub --budget 8 --gap 2", "from 0 to 1"),
        ("solve hub --budget 8 --threads 0", "threads"),
        ("solve hub --budget 8 --max-detour 0.5", "at least 1"),
        ("solve hub --budget 8 --cuts default,-covers", "cover"),
        ("solve hub --budget 8 --cuts cover:0", "cover:root"),
        ("spanner hub --stretch 0.5", "at least 1"),
        ("frontier hub --points 1", "2 to"),
    ] {
        let (_, error) = gorg(folder.path(), 2, arguments);
        assert!(error.contains(hint), "{arguments}: {error}");
    }
}

#[test]
fn a_written_solution_serves_as_a_start_and_for_an_audit() {
    let folder = with_hub();
    gorg(folder.path(), 0, "solve hub --budget 8 -o best.json");
    assert_eq!(json(folder.path(), 0, "solve hub --budget 8 --start best.json --time-limit 0")["routing_cost"], 16.0);
    assert!(gorg(folder.path(), 0, "solve hub --budget 8 --audit best.json").1.contains("the audit found no step"));
    assert!(gorg(folder.path(), 2, "solve hub --budget 6 --start best.json").1.contains("more than the budget"));
}

#[test]
fn the_price_of_symmetry_compares_two_optima() {
    let solve = |flag: &str| json(Path::new("."), 0, &format!("solve orbweb:2x4:unit:1,1 --budget 11{flag}"));
    let (symmetric, free) = (solve(" --symmetric"), solve(""));
    assert_eq!((&symmetric["free_routing_cost"], &symmetric["price_is_proved"]), (&free["routing_cost"], &true.into()));
    let price = symmetric["routing_cost"].as_f64().unwrap() / free["routing_cost"].as_f64().unwrap();
    assert!(price > 1.0 && symmetric["price_of_symmetry"] == price);
}

#[test]
fn spanner_proves_what_greedy_only_finds() {
    let folder = with_hub();
    let lightest = json(folder.path(), 0, "spanner hub --stretch 1.5");
    assert_eq!((&lightest["status"], &lightest["building_cost"]), (&"optimal".into(), &6.0.into()));
    assert_eq!((&lightest["lower_bound"], &lightest["maximum_detour"]), (&6.0.into(), &1.5.into()));
    assert_eq!(json(folder.path(), 0, "spanner hub --stretch 1.5 --greedy")["status"], "feasible");
}

#[test]
fn frontier_prints_and_writes_the_same_points() {
    let folder = with_hub();
    let front = json(folder.path(), 0, "frontier hub --pareto -o front.csv");
    let points = front["points"].as_array().unwrap().iter();
    let points: Vec<_> =
        points.map(|at| (at["budget"].as_f64().unwrap(), at["routing_cost"].as_f64().unwrap())).collect();
    assert_eq!(points, [(6.0, 18.0), (8.0, 16.0), (12.0, 12.0)]);
    let table = std::fs::read_to_string(folder.path().join("front.csv")).unwrap();
    assert!(table.starts_with("budget,building_cost,routing_cost,") && table.contains("\n8,8,16,"), "{table}");
    assert_eq!(gorg(folder.path(), 0, "frontier hub --points 4").0.lines().count(), 5);
}

#[cfg(unix)]
#[test]
fn ctrl_c_and_sigterm_return_the_best_design() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    for signal in ["INT", "TERM"] {
        let mut child = Command::new(env!("CARGO_BIN_EXE_gorg"))
            .args(["solve", crate::limits::HARD, "--budget", "1.1star", "--json", "--time-limit", "60"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("presolved")));
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        let output = child.wait_with_output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((output.status.code(), &result["status"]), (Some(0), &"interrupted".into()));
        assert!(result["lower_bound"].as_f64().unwrap() < result["routing_cost"].as_f64().unwrap());
        assert!(result["edges"].as_array().unwrap().len() >= 63);
    }
}
