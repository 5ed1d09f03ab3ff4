//! `gorg solve`, `spanner` and `frontier`: exit codes, JSON, and signals.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::{Folder, assert_mentions, in_repository};
use crate::limits::HARD;

/// A folder with the instance `hub`: three stops 4 apart, each 3 from a hub without demand.
fn with_hub() -> Folder {
    Folder::new()
        .with("hub/links.csv", "from,to,length,cost\na,b,4,4\nb,c,4,4\na,c,4,4\nh,a,3,2\nh,b,3,2\nh,c,3,2\n")
        .with("hub/demand.csv", "from,to,demand\na,b,1\nb,c,1\na,c,1\n")
}

#[test]
fn solve_prints_one_object_with_the_documented_keys() {
    let result = with_hub().gorg("solve hub --budget 6 --json").json();
    assert_eq!((&result["format"], &result["status"]), (&1.into(), &"optimal".into()));
    for (key, value) in [("routing_cost", 18.0), ("building_cost", 6.0), ("lower_bound", 18.0), ("gap", 0.0)] {
        assert!((result[key].as_f64().unwrap() - value).abs() < 1e-4, "{key} in {result}");
    }
    let manual = std::fs::read_to_string(in_repository("docs/results.md")).unwrap();
    let rows = manual.split("## JSON").nth(1).unwrap().lines().take_while(|line| !line.contains("further keys"));
    let first_cells = rows.filter_map(|row| row.strip_prefix("| `")?.split(" | ").next());
    let documented: BTreeSet<&str> =
        first_cells.flat_map(|cell| cell.split(", ")).map(|key| key.trim_matches('`')).collect();
    assert_eq!(result.as_object().unwrap().keys().map(String::as_str).collect::<BTreeSet<_>>(), documented);
    assert!(result["seconds"].is_f64() && result["nodes"].is_u64());
    let edges = result["edges"].as_array().unwrap();
    assert_eq!(
        edges.iter().map(|edge| format!("{}{}", edge["from"], edge["to"]).replace('"', "")).collect::<Vec<_>>(),
        ["ha", "hb", "hc"]
    );
}

#[test]
fn every_result_says_how_it_came_about() {
    let folder = with_hub()
        .with("turned/links.csv", "from,to,length,cost\nc,h,3,2\nb,h,3,2\na,h,3,2\nc,a,4,4\nc,b,4,4\nb,a,4,4\n")
        .with("turned/demand.csv", "from,to,demand\nc,a,1\nc,b,1\nb,a,0.25\na,b,0.75\n");
    let solution =
        folder.json("solve hub --budget 1.5mst --max-detour 3 --seed 7 --threads 1 --cuts -cover -o hub.json");
    assert_eq!(solution["version"], env!("CARGO_PKG_VERSION"));
    let (question, settings) = (&solution["question"], &solution["settings"]);
    assert_eq!((&question["budget"], &question["max_detour"]), (&"1.5mst".into(), &3.0.into()));
    assert_eq!((&settings["seed"], &settings["threads"], &settings["cuts"]), (&7.into(), &1.into(), &"-cover".into()));
    for command in [
        "solve turned --budget 6 --method milp2",
        "spanner turned --stretch 2",
        "evaluate hub hub.json",
        "frontier turned --points 2",
        "schedule hub --budgets 6,10",
        "assign hub",
        "lines hub",
    ] {
        let result = folder.json(command);
        assert_eq!(result["question"]["command"], command.split(' ').next().unwrap());
        assert!(result["settings"].is_object() && result["version"] == solution["version"], "{command}");
        // A spanner is read without demand.
        assert!(
            command.starts_with("spanner") || result["instance_digest"] == solution["instance_digest"],
            "{command}"
        );
    }
    for changed in ["from,to,demand\na,b,1\nb,c,1\na,c,1.001\n", "from,to,demand\na,b,1\nb,c,1\na,h,1\n"] {
        folder.write("turned/demand.csv", changed);
        assert_ne!(folder.json("solve turned --budget 6")["instance_digest"], solution["instance_digest"]);
    }
}

#[test]
fn exit_codes_tell_infeasible_from_stopped_from_misused() {
    let folder = with_hub();
    let infeasible = folder.gorg("solve hub --budget 5 --json").json_at(3);
    assert_eq!((&infeasible["status"], &infeasible["routing_cost"]), (&"infeasible".into(), &Value::Null));
    assert!(infeasible["explanation"].as_str().unwrap().ends_with("would do is 6"));
    // A spanning tree stretches a link by 1.5, so only a search could find a design.
    let stopped = folder.gorg("solve hub --budget 17 --max-detour 1.4 --time-limit 0 --json").json_at(4);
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
        ("spanner hub --stretch 2 --greedy --gap 7", "from 0 to 1"),
        ("spanner hub --stretch 2 --greedy --threads 0", "threads"),
        ("spanner hub --stretch 2 --greedy --cuts nonsense", "nonsense"),
        ("solve hub --budget 8 --method milp2 --without presolve", "--without"),
        ("solve hub --budget 8 --memory-limit lots", "500M"),
        ("frontier planar:200001:1", "at most 200000"),
        ("frontier hub --points 1", "2 to"),
    ] {
        folder.gorg(arguments).ends(2, &[hint]);
    }
}

#[test]
fn a_written_solution_serves_as_a_start_and_for_an_audit() {
    let folder = with_hub();
    folder.gorg("solve hub --budget 8 -o best.json").ends(0, &[]);
    assert_eq!(
        folder.gorg("solve hub --budget 8 --start best.json --time-limit 0 --json").json()["routing_cost"],
        16.0
    );
    folder.gorg("solve hub --budget 8 --audit best.json").ends(0, &["the audit found no step"]);
    folder.gorg("solve hub --budget 6 --start best.json").ends(2, &["more than the budget"]);
}

#[test]
fn the_price_of_symmetry_compares_two_optima() {
    let solve = |flag: &str| Folder::new().json(&format!("solve orbweb:2x4:unit:1,1 --budget 11{flag}"));
    let (symmetric, free) = (solve(" --symmetric"), solve(""));
    assert_eq!((&symmetric["free_routing_cost"], &symmetric["price_is_proved"]), (&free["routing_cost"], &true.into()));
    let price = symmetric["routing_cost"].as_f64().unwrap() / free["routing_cost"].as_f64().unwrap();
    assert!(price > 1.0 && symmetric["price_of_symmetry"] == price);
}

#[test]
fn spanner_proves_what_greedy_only_finds() {
    let folder = with_hub();
    let lightest = folder.gorg("spanner hub --stretch 1.5 --json").json();
    assert_eq!((&lightest["status"], &lightest["building_cost"]), (&"optimal".into(), &6.0.into()));
    assert_eq!((&lightest["lower_bound"], &lightest["maximum_detour"]), (&6.0.into(), &1.5.into()));
    assert_eq!(folder.gorg("spanner hub --stretch 1.5 --greedy --json").json()["status"], "feasible");
}

#[test]
fn frontier_prints_and_writes_the_same_points() {
    let folder = with_hub();
    let front = folder.gorg("frontier hub --pareto -o front.csv -o front.svg --json").json();
    let points = front["points"].as_array().unwrap().iter();
    let points: Vec<_> =
        points.map(|at| (at["budget"].as_f64().unwrap(), at["routing_cost"].as_f64().unwrap())).collect();
    assert_eq!(points, [(6.0, 18.0), (8.0, 16.0), (12.0, 12.0)]);
    let table = folder.read("front.csv");
    assert!(table.starts_with("budget,building_cost,routing_cost,") && table.contains("\n8,8,16,"), "{table}");
    assert_eq!(folder.gorg("frontier hub --points 4").ends(0, &[]).out.lines().count(), 6);
    let texts = folder.svg_texts("front.svg");
    assert!(
        ["Budget", "Routing cost", "best design", "12", "18"].iter().all(|&text| texts.contains(&text.to_owned())),
        "{texts:?}"
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_sigterm_and_sighup_return_the_best_design() {
    // If these tests run under nohup, the command inherits that. A shell that survives its own SIGHUP shows it.
    let under_nohup = std::process::Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success();
    let heeds_sighup = cfg!(target_os = "linux") && !under_nohup;
    for signal in ["INT", "TERM"].into_iter().chain(heeds_sighup.then_some("HUP")) {
        let folder = Folder::new();
        let mut run = folder.start(&format!("solve {HARD} --budget 1.1star --time-limit 300 -o result.json"));
        run.wait_until(|| folder.read_or_empty("log").contains("presolved"));
        assert_eq!(run.stop_with(signal), Some(0));
        let result = folder.read_json("result.json");
        assert_eq!(result["status"], "interrupted");
        assert!(result["lower_bound"].as_f64().unwrap() < result["routing_cost"].as_f64().unwrap());
        assert!(result["edges"].as_array().unwrap().len() >= 63);
    }
}

#[test]
fn a_limit_that_is_too_short_to_search_is_said_to_be() {
    let run = Folder::new().gorg(&format!("solve {HARD} --budget 1.1star --time-limit 0 -q"));
    assert_mentions(&run.log, &["time limit of 0 s is too short", "routing its demand took"]);
}

#[test]
fn a_memory_limit_stops_the_command() {
    assert_eq!(
        Folder::new().json(&format!("solve {HARD} --budget 1.1star --memory-limit 1M"))["status"],
        "memory_limit"
    );
}

#[test]
fn verbose_adds_debug_events_with_their_spans_and_fields() {
    let log =
        |flag: &str| Folder::new().gorg(&format!("solve orbweb:3x4:unit:1,1 --budget 1.25star --threads 1 {flag}")).log;
    let usual = log("");
    assert!(usual.contains("presolved") && !usual.contains("DEBUG") && !usual.contains("stops="), "{usual}");
    assert_mentions(&log("-v"), &["presolved", "DEBUG solve{instance=", "technique=heuristics"]);
    assert_eq!(log("-q"), "");
}
