//! `gorg bench` and `gorg cuts ablate`.

use std::fs;

use serde_json::Value;

use crate::common::{Folder, Run, assert_mentions, in_repository};

const SUITE: &str = include_str!("fixtures/suite.toml");

/// What format 1 wrote for [`SUITE`].
const RECORDS: &str = include_str!("fixtures/records-format-1.jsonl");

fn folder_with(suite: &str) -> Folder {
    Folder::new().with("suite.toml", suite)
}

#[test]
fn a_suite_runs_reports_and_resumes_after_a_torn_record() {
    let folder = folder_with(SUITE);
    folder.gorg("bench suite.toml").ends(0, &["4 runs to make"]);
    let records = folder.read("suite-results/records.jsonl");
    for record in records.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        assert_eq!(record["status"], if record["budget_label"] == "2" { "infeasible" } else { "optimal" });
        assert!(record["peak_memory_bytes"].as_u64().unwrap() > 1 << 20);
        assert_eq!(record["machine"]["gorg"], env!("CARGO_PKG_VERSION"));
    }
    folder.write("suite-results/records.jsonl", &records[..records.len() - 30]);
    folder.gorg("bench suite.toml").ends(0, &["1 runs to make, 3 recorded"]);
    folder.gorg("bench suite.toml").ends(0, &["0 runs to make, 4 recorded"]);
    assert!(folder.read("suite-results/summary.csv").contains("\nmilp2,2,2,0,"));
    assert!(roxmltree::Document::parse(&folder.read("suite-results/profile.svg")).is_ok());
}

#[test]
fn shards_cover_the_suite_and_merge() {
    let folder = folder_with(SUITE);
    for shard in [1, 2] {
        folder.gorg(&format!("bench suite.toml --shard {shard}/2 -o part{shard}")).ends(0, &["2 runs to make"]);
    }
    assert!(folder.gorg("bench suite.toml --report part1").ends(0, &[]).out.contains("INCOMPLETE"));
    let merged = folder.gorg("bench suite.toml --report part1 part2/records-2-of-2.jsonl");
    assert!(!merged.ends(0, &[]).out.contains("INCOMPLETE"), "{}", merged.out);
    folder.gorg("bench suite.toml --shard 0/2").ends(2, &[]);
}

#[test]
fn records_of_format_1_still_report() {
    let folder = folder_with(SUITE);
    folder.write("old.jsonl", RECORDS.replace("\"seed\":", "\"later\":[1],\"seed\":"));
    folder.gorg("bench suite.toml --report old.jsonl").ends(0, &[]);
    assert!(folder.read("suite-results/summary.csv").contains("\nbranch-and-cut,2,2,0,"));
}

#[test]
fn configurations_that_disagree_fail_the_run() {
    // The flag changes the problem, so the two optima really differ.
    let folder = folder_with(&format!("{SUITE}flags = [\"--max-detour\", \"1\"]\n"));
    folder.gorg("bench suite.toml").ends(1, &["DISAGREE", "milp2 (seed 0) says that there is no design"]);
    assert!(folder.read("suite-results/report.md").contains("DISAGREEMENT"));
}

#[test]
fn a_refused_run_costs_one_row_and_a_misspelt_flag_costs_none() {
    let folder = folder_with(&format!("{SUITE}cuts = \"cover\"\n"));
    folder.gorg("bench suite.toml").ends(0, &["failed: the MILP models have no cuts 'cover'"]);
    folder.gorg("bench suite.toml --retry-failed").ends(0, &["2 runs to make"]);
    let folder = folder_with(&format!("{SUITE}flags = [\"--conect-all\"]\n"));
    folder.gorg("bench suite.toml").ends(2, &["--conect-all"]);
    assert!(!folder.path("suite-results").exists());
}

#[test]
fn an_unknown_key_runs_nothing_and_its_stored_records_still_open() {
    let folder = folder_with(&format!("{SUITE}slover = \"scip\"\n")).with("old.jsonl", RECORDS);
    folder.gorg("bench suite.toml").ends(2, &["suite.toml", "line", "no key 'slover'", "solver"]);
    assert!(!folder.path("suite-results").exists());
    folder.gorg("bench suite.toml --report old.jsonl").ends(0, &["no key 'slover'"]);
    folder_with(&format!("{SUITE}solver = \"xpress\"\n")).gorg("bench suite.toml").ends(2, &["xpress", "gurobi"]);
}

#[test]
fn a_rival_without_its_python_is_named_before_any_run() {
    let folder = folder_with(&format!("{SUITE}solver = \"scip\"\n"));
    let run = Run::of(folder.command("bench suite.toml").env("GORG_PYTHON", folder.path("no-python")));
    run.ends(2, &["scip runs in Python", "no-python", "GORG_PYTHON"]);
    assert!(!folder.path("suite-results").exists());
}

#[test]
fn a_report_has_the_best_rival_the_integral_and_a_latex_table_and_warns_of_a_busy_machine() {
    let suite =
        format!("{SUITE}\n[[configurations]]\nname = \"a_b & {{c}} 5%\"\nmethod = \"milp3\"\npresolve = true\n");
    let folder = folder_with(&suite);
    folder.gorg("bench suite.toml").ends(0, &[]);
    // Each rival is slow on one of the two cases.
    let changed = |line: &str| {
        let mut record: Value = serde_json::from_str(line).unwrap();
        assert!(record["primal_dual_integral"].is_f64() && record["instance_digest"].is_string());
        let is_slow = (record["configuration"] == "milp2") == (record["budget_label"] == "2");
        let seconds: f64 = if record["settings"]["method"] == "branch-and-cut" {
            0.5
        } else if is_slow {
            9.0
        } else {
            2.0
        };
        for (key, value) in [("seconds", seconds), ("wall_seconds", seconds), ("cpu_seconds", seconds.min(3.0))] {
            record[key] = value.into();
        }
        record["primal_dual_integral"] = (seconds / 2.0).into();
        format!("{record}\n")
    };
    folder.write("changed.jsonl", folder.read("suite-results/records.jsonl").lines().map(changed).collect::<String>());
    folder.gorg("bench suite.toml --report changed.jsonl").ends(0, &[]);
    let (text, latex) = (folder.read("suite-results/report.txt"), folder.read("suite-results/report.tex"));
    assert_mentions(&text, &["4.0 times as fast as the best rival", "wall time and CPU time disagree in 2 runs"]);
    let best = text.lines().find(|line| line.starts_with("best rival")).unwrap();
    assert!(best.contains(" 2.000 ") && best.ends_with(" 1.000"), "{text}");
    assert_mentions(&latex, &[r"\begin{tabular}", r"a\_b \& \{c\} 5\%", "best rival"]);
}

#[test]
fn an_ablation_has_two_rows_for_each_family() {
    let folder = folder_with(SUITE);
    folder.gorg("cuts ablate suite.toml --families cover").ends(0, &[]);
    let table = folder.read("suite-ablation/summary.csv");
    let selections = table.lines().skip(1).map(|row| row.split(",10,10,0,").next().unwrap());
    assert!(selections.eq(["none", "default", "\"none,+cover\"", "\"default,-cover\""]), "{table}");
    assert!(table.lines().next().unwrap().ends_with("closed 95 %"));
    assert!(folder.read("suite-ablation/records.jsonl").contains("\"relaxation_bound\":"));
    folder.gorg("cuts ablate suite.toml --families covers").ends(2, &["there is no family 'covers'"]);
}

#[test]
fn records_and_lists_with_a_removed_family_still_open() {
    for name in ["passage", "tour"] {
        let records = include_str!("fixtures/ablation-format-1.jsonl")
            .replace("+cover", &format!("+{name}"))
            .replace("-cover", &format!("-{name}"));
        let folder = folder_with(SUITE).with("old.jsonl", records);
        for families in [String::new(), format!("--families {name}")] {
            folder.gorg(&format!("cuts ablate suite.toml {families} --report old.jsonl")).ends(0, &[]);
            assert!(folder.read("suite-ablation/summary.csv").contains(&format!("default,-{name}")));
        }
        let run = folder.gorg(&format!("solve grid:3x3:1 --budget 1.2mst --cuts default,{name}:root"));
        run.ends(0, &[&format!("'{name}' no longer exists")]);
    }
}

#[test]
fn an_ablation_of_the_first_release_is_still_reported() {
    let folder = folder_with(SUITE).with("old.jsonl", include_str!("fixtures/ablation-format-1.jsonl"));
    let run = folder.gorg("cuts ablate suite.toml --families cover --report old.jsonl");
    assert!(!run.ends(0, &["default,-cover", "One seed"]).out.contains("INCOMPLETE"));
}

#[test]
fn records_of_one_seed_are_still_reported_once_their_suite_has_more() {
    let folder = folder_with(&format!("seed_count = 3\n{SUITE}"))
        .with("runs.jsonl", include_str!("fixtures/records-format-1.jsonl"))
        .with("ablation.jsonl", include_str!("fixtures/ablation-format-1.jsonl"));
    for command in
        ["bench suite.toml --report runs.jsonl", "cuts ablate suite.toml --families cover --report ablation.jsonl"]
    {
        assert!(!folder.gorg(command).ends(0, &["One seed"]).out.contains("INCOMPLETE"), "{command}");
    }
}

#[test]
fn several_seeds_give_intervals() {
    let folder = folder_with(SUITE);
    folder.gorg("bench suite.toml --seeds 3").ends(0, &["12 runs to make", " to ", "confidence interval"]);
    folder.gorg("bench suite.toml --seeds 0").ends(2, &["0 seeds"]);
}

#[test]
fn the_bundled_suites_are_valid_and_run_their_first_case() {
    for name in ["tiny", "figure3", "figure4", "large", "tight", "city", "proof", "growth"] {
        let suite = fs::read_to_string(in_repository(&format!("instances/{name}.toml"))).unwrap();
        let folder = folder_with(&suite);
        // Public data sets are not bundled. Their folders must exist, but no first case reads one.
        for data_set in suite.split('"').filter(|text| text.starts_with("data/")) {
            fs::create_dir_all(folder.path(data_set)).unwrap();
        }
        let run = folder.gorg("bench suite.toml --seeds 1 --shard 1/999 --time-limit 0.01");
        assert!(!run.ends(0, &[]).log.contains("ignoring"), "{}", run.log);
        let records = folder.read("suite-results/records-1-of-999.jsonl");
        assert!(!records.is_empty(), "{name}");
        for record in records.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            assert!(record["error"].is_null() && record["lower_bound"].is_number(), "{name}: {record}");
        }
    }
    // All cases of these need public data, and some need other solvers. A suite that reads has no record here.
    for name in ["rivals", "gurobi", "hard", "real", "maps"] {
        let suite = fs::read_to_string(in_repository(&format!("instances/{name}.toml"))).unwrap();
        let folder = folder_with(&suite).with("other.jsonl", RECORDS);
        for data_set in suite.split('"').filter(|text| text.starts_with("data/")) {
            fs::create_dir_all(folder.path(data_set)).unwrap();
        }
        let run = folder.gorg("bench suite.toml --report other.jsonl");
        assert!(!run.ends(2, &["is of this suite"]).log.contains("key"), "{}", run.log);
    }
}
