use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use super::gorg;

const SUITE: &str = include_str!("fixtures/suite.toml");

/// What format 1 wrote for [`SUITE`].
const RECORDS: &str = include_str!("fixtures/records-format-1.jsonl");

fn folder_with(suite: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("suite.toml"), suite).unwrap();
    folder
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn a_suite_runs_reports_and_resumes_after_a_torn_record() {
    let folder = folder_with(SUITE);
    gorg(folder.path(), "bench suite.toml").exits(0).logs("4 runs to make");
    let records = read(&folder, "suite-results/records.jsonl");
    for record in records.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        assert_eq!(record["status"], if record["budget_label"] == "2" { "infeasible" } else { "optimal" });
        assert!(record["peak_memory_bytes"].as_u64().unwrap() > 1 << 20);
        assert_eq!(record["machine"]["gorg"], env!("CARGO_PKG_VERSION"));
    }
    fs::write(folder.path().join("suite-results/records.jsonl"), &records[..records.len() - 30]).unwrap();
    gorg(folder.path(), "bench suite.toml").exits(0).logs("1 runs to make, 3 recorded");
    gorg(folder.path(), "bench suite.toml").exits(0).logs("0 runs to make, 4 recorded");
    assert!(read(&folder, "suite-results/summary.csv").contains("\nmilp2,2,2,0,"));
    assert!(roxmltree::Document::parse(&read(&folder, "suite-results/profile.svg")).is_ok());
}

#[test]
fn shards_cover_the_suite_and_merge() {
    let folder = folder_with(SUITE);
    for shard in [1, 2] {
        gorg(folder.path(), &format!("bench suite.toml --shard {shard}/2 -o part{shard}"))
            .exits(0)
            .logs("2 runs to make");
    }
    assert!(gorg(folder.path(), "bench suite.toml --report part1").exits(0).output.contains("INCOMPLETE"));
    let merged = gorg(folder.path(), "bench suite.toml --report part1 part2/records-2-of-2.jsonl").exits(0);
    assert!(!merged.output.contains("INCOMPLETE"), "{}", merged.output);
    gorg(folder.path(), "bench suite.toml --shard 0/2").exits(2);
}

#[test]
fn records_of_format_1_still_report() {
    let folder = folder_with(SUITE);
    fs::write(folder.path().join("old.jsonl"), RECORDS.replace("\"seed\":", "\"later\":[1],\"seed\":")).unwrap();
    gorg(folder.path(), "bench suite.toml --report old.jsonl").exits(0);
    assert!(read(&folder, "suite-results/summary.csv").contains("\nbranch-and-cut,2,2,0,"));
}

#[test]
fn configurations_that_disagree_fail_the_run() {
    // The flag changes the problem, so the two optima really differ.
    let folder = folder_with(&format!("{SUITE}flags = [\"--max-detour\", \"1\"]\n"));
    gorg(folder.path(), "bench suite.toml")
        .exits(1)
        .logs("DISAGREE")
        .logs("milp2 (seed 0) says that there is no design");
    assert!(read(&folder, "suite-results/report.md").contains("DISAGREEMENT"));
}

#[test]
fn a_refused_run_costs_one_row_and_a_misspelt_flag_costs_none() {
    let folder = folder_with(&format!("{SUITE}cuts = \"cover\"\n"));
    gorg(folder.path(), "bench suite.toml").exits(0).logs("failed: the MILP models have no cuts 'cover'");
    gorg(folder.path(), "bench suite.toml --retry-failed").exits(0).logs("2 runs to make");
    let folder = folder_with(&format!("{SUITE}thread = 2\nflags = [\"--conect-all\"]\n"));
    gorg(folder.path(), "bench suite.toml").exits(2).logs("ignoring the key 'thread'").logs("--conect-all");
    assert!(!folder.path().join("suite-results").exists());
}

#[test]
fn an_ablation_has_two_rows_for_each_family() {
    let folder = folder_with(SUITE);
    gorg(folder.path(), "cuts ablate suite.toml --families cover").exits(0);
    let table = read(&folder, "suite-ablation/summary.csv");
    let selections = table.lines().skip(1).map(|row| row.split(",2,2,0,").next().unwrap());
    assert!(selections.eq(["none", "default", "\"none,+cover\"", "\"default,-cover\""]), "{table}");
    gorg(folder.path(), "cuts ablate suite.toml --families covers").exits(2).logs("there is no family 'covers'");
}

#[test]
fn the_bundled_suites_are_valid() {
    let (empty, instances) = (TempDir::new().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("instances"));
    for name in ["tiny", "figure3", "figure4", "large", "tight"] {
        fs::copy(instances.join(format!("{name}.toml")), empty.path().join("suite.toml")).unwrap();
        let ran = gorg(empty.path(), "bench suite.toml --shard 999/999").exits(0).logs("0 runs to make");
        assert!(!ran.log.contains("ignoring"), "{}", ran.log);
    }
}
