//! Splitting, solving parts and merging them.

use serde_json::json;

use super::resuming::kill_repeatedly;
use super::*;

/// Solves the parts `numbers` of `count` of the checkpoint `split`, and returns the names of their results.
fn solve_parts(folder: &Folder, solve: &str, split: &str, numbers: &[usize], count: usize) -> String {
    let solve_part = |number: &usize| {
        let (name, threads) = (format!("{split}-{number}.json"), 1 + number % 2);
        let part =
            folder.json(&format!("{solve} --resume {split} --shard {number}/{count} --threads {threads} -o {name}"));
        assert!(part["status"] != "optimal" && part["status"] != "infeasible");
        assert!(!solve.starts_with(WEB) || number_or_infinity(&part["lower_bound"]) <= *OPTIMUM);
        name
    };
    numbers.iter().map(solve_part).collect::<Vec<_>>().join(" ")
}

fn number_or_infinity(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::INFINITY)
}

#[test]
fn the_parts_of_a_split_reach_the_optimum() {
    let folder = Folder::new();
    let split = folder.save_web("split", "--split 3");
    let results = solve_parts(&folder, WEB, "split", &[1, 2, 3], 3);
    let merged = folder.json(&format!("merge {results} -o merged.json"));
    assert_optimal(&merged);
    assert_eq!((&merged["missing_parts"], &merged["checkpoint"]), (&json!([]), &Value::Null));
    let nodes: f64 = results.split(' ').map(|name| number(&folder.read_json(name), "nodes")).sum();
    assert_eq!(number(&merged, "nodes"), nodes + number(&split, "nodes"));

    // Copies count once, whether results, checkpoints or the split itself.
    assert_eq!(folder.json(&format!("merge split {results} split.part-2-of-3 split-1.json")), merged);

    let web = "orbweb:3x4:unit:1,1";
    assert_eq!(number(&folder.json(&format!("evaluate {web} merged.json")), "routing_cost"), *OPTIMUM);
    assert_eq!(number(&folder.json(&format!("{WEB} --start merged.json --node-limit 0")), "routing_cost"), *OPTIMUM);
    folder.gorg(&format!("plot {web} --solution merged.json -o map.svg")).ends(0, &[]);
    let solution = folder.json(&format!("{WEB} --node-limit 0"));
    assert!(solution.as_object().unwrap().keys().all(|key| merged.get(key).is_some()));
}

#[test]
fn a_split_stops_at_many_nodes_for_each_part() {
    let folder = Folder::new();
    let solve = "solve orbweb:5x5:unit:1,1 --budget 1.25star --without heuristics,strong-branching --threads 1";
    folder.json(&format!("{solve} --split 2 --checkpoint split"));
    let open = open_nodes(&folder.read_json("split"));
    // One thread repeats exactly, and stops at the first count that is enough.
    assert!((32..=34).contains(&open), "{open} nodes are open");
    let share = |part| open_nodes(&folder.json(&format!("{solve} --resume split --shard {part}/2 --node-limit 0")));
    let (first, second) = (share(1), share(2));
    assert!(first + second == open && first.abs_diff(second) <= 1);
}

#[test]
fn what_is_missing_or_unfinished_is_named_and_can_be_split_again() {
    let folder = Folder::new();
    folder.save_web("split", "--split 4");
    let stopped = solve_parts(&folder, &format!("{WEB} --node-limit 0"), "split", &[1], 4);
    let finished = solve_parts(&folder, WEB, "split", &[4], 4);
    let merged = folder.json(&format!("merge {stopped} {finished}"));
    assert!(merged["status"] == "feasible" && number(&merged, "lower_bound") <= *OPTIMUM);
    assert_eq!((&merged["missing_parts"], &merged["unfinished_parts"]), (&json!([2, 3]), &json!([1])));
    folder.gorg(&format!("merge {stopped} {finished}")).ends(0, &["missing parts: 2-3; unfinished parts: 1"]);

    let remaining = merged["checkpoint"].as_str().unwrap();
    folder.json(&format!("{WEB} --resume {remaining} --split 2 --node-limit 4 --checkpoint again"));
    let results = solve_parts(&folder, WEB, "again", &[1, 2], 2);
    assert_optimal(&folder.json(&format!("merge {results}")));
    folder.refuses(&format!("merge {results} {finished}"), "not of the same split");
}

#[test]
fn any_one_part_knows_the_nodes_of_all_others() {
    let folder = Folder::new();
    let split = folder.save_web("split", "--split 3");
    for part in 1..=3 {
        let result = solve_parts(&folder, &format!("{WEB} --node-limit 0"), "split", &[part], 3);
        folder.json(&format!("merge {result} --checkpoint rest"));
        let nodes = |checkpoint: &Value| {
            let mut nodes: Vec<_> = checkpoint["open_nodes"].as_array().unwrap().iter().map(Value::to_string).collect();
            nodes.sort();
            nodes
        };
        assert_eq!(nodes(&folder.read_json("rest")), nodes(&split));
    }
}

#[test]
fn a_killed_part_goes_on_under_the_same_command() {
    let folder = Folder::new();
    folder.save_web("split", "--split 2");
    let arguments = format!("{WEB} --resume split --shard 1/2 --checkpoint own");
    kill_repeatedly(&folder, &arguments, "own", 7);
    folder.gorg(&arguments).ends(0, &["resuming part 1 of 2 from own"]);
    assert_eq!(folder.json(&format!("{WEB} --resume own"))["status"], "feasible");

    // An older copy of a part does no harm, in either order.
    folder.json(&format!("{WEB} --resume split --shard 1/2 --checkpoint old --node-limit 0"));
    let other = solve_parts(&folder, WEB, "split", &[2], 2);
    assert_optimal(&folder.json(&format!("merge old own {other} old")));
}

#[test]
fn merging_claims_no_smaller_gap_than_every_part_has_proved() {
    let folder = Folder::new();
    folder.save_web("split", "--split 2");
    let loose = solve_parts(&folder, &format!("{WEB} --gap 0.3"), "split", &[1, 2], 2);
    let merged = folder.json(&format!("merge {loose}"));
    assert!(merged["status"] == "optimal" && number(&merged, "gap") > 1e-6);
    folder.json(&format!("{WEB} --resume split --shard 2/2 --checkpoint strict"));
    assert_eq!(folder.json("merge split-1.json strict")["status"], "feasible");
}

#[test]
fn problems_that_end_before_the_split_still_have_parts() {
    for (problem, status, code) in [
        ("orbweb:3x5:euclidean:1,1 --budget 1.6star --symmetric", "optimal", 0),
        ("orbweb:2x4:euclidean:1,1 --budget 100%", "optimal", 0),
        ("orbweb:2x4:euclidean:1,1 --budget 0.5mst", "infeasible", 3),
    ] {
        let (folder, solve) = (Folder::new(), format!("solve {problem}"));
        let whole = folder.json(&format!("{solve} --split 2 --checkpoint split"));
        assert_eq!(whole["status"], status);
        assert_eq!(folder.json(&format!("{solve} --resume split"))["status"], status);
        let results = solve_parts(&folder, &solve, "split", &[1, 2], 2);
        folder.gorg(&format!("merge {results} -o merged.json")).ends(code, &[]);
        let merged = folder.read_json("merged.json");
        assert_eq!((&merged["status"], &merged["routing_cost"]), (&whole["status"], &whole["routing_cost"]));
        assert_ne!(folder.json("merge split-1.json")["status"], status);
    }
}

#[test]
fn a_split_at_the_root_leaves_all_to_one_part() {
    let folder = Folder::new();
    folder.json(&format!("{WEB} --split 2 --checkpoint split --node-limit 0"));
    let results = solve_parts(&folder, WEB, "split", &[1, 2], 2);
    assert_optimal(&folder.json(&format!("merge {results}")));
}

#[test]
fn parts_take_only_true_designs_from_the_common_folder() {
    let folder = Folder::new();
    folder.save_web("split", "--split 2");
    let shared = format!("{WEB} --share common");
    let results = solve_parts(&folder, &shared, "split", &[1, 2], 2);
    assert_optimal(&folder.json(&format!("merge {results}")));

    let name = fs::read_dir(folder.path("common")).unwrap().next().unwrap().unwrap().file_name();
    let prefix = name.to_str().unwrap().split('-').next().unwrap();
    folder.write(&format!("common/{prefix}-cut.json"), "{\"edges\": [");
    folder.write(&format!("common/{prefix}-false.json"), r#"{"routing_cost": 1, "edges": [{"from": 1, "to": 2}]}"#);
    folder.json("solve orbweb:3x4:unit:1,1 --budget 100% --share common");
    let run = folder.gorg(&format!("{shared} --node-limit 0 --json"));
    assert_eq!(number(&run.json(), "routing_cost"), *OPTIMUM);
    assert_eq!(run.log.matches("ignoring").count(), 2, "{}", run.log);
}

#[test]
fn designs_are_traded_while_a_search_runs() {
    let folder = Folder::new();
    let mut run = folder.start(&format!("{ENDLESS} --share common --checkpoint saved --checkpoint-every 0"));
    run.wait_until(|| fs::read_dir(folder.path("common")).is_ok_and(|mut files| files.any(is_design)));
    let found = folder.json("solve orbweb:7x7:unit:1,1 --budget 1.25star --threads 1 --node-limit 0 --share common");
    let has_it = || {
        serde_json::from_str(&folder.read_or_empty("saved"))
            .is_ok_and(|saved: Value| number_or_infinity(&saved["routing_cost"]) <= number(&found, "routing_cost"))
    };
    run.wait_until(has_it);
    assert_mentions(&folder.read_or_empty("log"), &["another part"]);
}

fn is_design(entry: std::io::Result<fs::DirEntry>) -> bool {
    entry.is_ok_and(|entry| entry.path().extension().is_some_and(|extension| extension == "json"))
}
