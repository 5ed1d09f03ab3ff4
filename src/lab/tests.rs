//! Suites, records and statistics, on outcomes made up for the purpose.

use tempfile::TempDir;

use super::machine::Machine;
use super::record::{self, Outcome, Record, RecordFile};
use super::report::{Report, comparison};
use super::statistics::Results;
use super::suite::{Run, Suite};
use super::{ablation, process};
use crate::model::{Interrupt, Result};

const SUITE: &str = r#"time_limit = 60
reference = "milp2"
[[cases]]
instances = ["grid:2x2"]
budgets = [3, 3.5, "100%"]
[[configurations]]
name = "=ours|"
[[configurations]]
method = "milp2"
"#;

fn suite_from(bytes: impl AsRef<[u8]>) -> Result<Suite> {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("suite.toml"), bytes).unwrap();
    Suite::read(&folder.path().join("suite.toml"))
}

fn ended(status: &str, seconds: f64, bound: f64, value: f64) -> Outcome {
    let lower_bound = Some(bound);
    let routing_cost = Some(value);
    let gap = Some(1.0 - bound / value);
    Outcome { status: status.into(), seconds: Some(seconds), lower_bound, routing_cost, gap, ..Outcome::default() }
}

fn solved(seconds: f64) -> Outcome {
    ended("optimal", seconds, 100.0, 100.0)
}

fn results(suite: &Suite, outcomes: impl IntoIterator<Item = Outcome>) -> Results<'_> {
    let records =
        suite.runs().zip(outcomes).map(|(run, outcome)| Record::new(suite, &run, outcome, Machine::default()));
    Results::new(suite, records.collect())
}

fn file_of(report: &Report<'_>, name: &str) -> String {
    report.files().unwrap().into_iter().find(|file| file.0 == name).unwrap().1
}

#[test]
fn a_suite_reads_in_any_encoding() {
    let text = SUITE.replace("ours", "größer").replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, encoding_rs::WINDOWS_1252.encode(&text).0.into()] {
        let suite = suite_from(bytes).unwrap();
        let budgets: Vec<&str> = suite.cases.iter().map(|case| case.budget.as_str()).collect();
        assert_eq!((budgets, suite.reference), (vec!["3", "3.5", "100%"], 1));
        assert_eq!(suite.configurations[0].name, "=größer|");
    }
}

#[test]
fn a_faulty_suite_is_refused_with_its_line() {
    for (old, new, expected) in [
        ("60", "-1", "line 1: the time limit is -1"),
        ("time_limit = 60", "format = 2", "has format 2"),
        ("time_limit = 60", "", "missing field `time_limit`"),
        ("reference = \"milp2\"", "reference = \"x\"", "line 2: there is no configuration 'x'"),
        ("grid:2x2", "grid:2", "line 4: cannot generate"),
        ("grid:2x2", "nowhere", "nowhere; paths start at the suite's folder"),
        ("3.5", "\"3,5\"", "line 5: '3,5' is no budget"),
        ("=ours|", "milp2", "line 8: the configuration 'milp2' is there twice"),
        ("method = \"milp2\"", "method = \"milp4\"", "line 9: unknown variant `milp4`"),
        ("[3, 3.5, \"100%\"]", "[]", "has no case"),
    ] {
        let message = suite_from(SUITE.replace(old, new)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn means_and_speed_ups_count_a_limit_as_its_value() {
    let suite = suite_from(SUITE).unwrap();
    let outcomes =
        [solved(1.0), solved(0.5), solved(3.0), solved(15.0), solved(0.75), ended("time_limit", 61.0, 70.0, 100.0)];
    let results = results(&suite, outcomes);
    let is_near = |value: Option<f64>, expected: f64| (value.unwrap() - expected).abs() < 1e-9;
    let ours = results.summary(0);
    let reference = results.summary(1);
    assert_eq!((ours.solved, reference.solved, reference.runs), (3, 2, 3));
    assert!(is_near(ours.seconds, (2.0f64 * 4.0 * 1.75).cbrt() - 1.0));
    assert!(is_near(reference.seconds, (1.5f64 * 16.0 * 61.0).cbrt() - 1.0));
    assert!(is_near(reference.mean_gap, 0.1) && is_near(reference.worst_gap, 0.3));
    assert!(is_near(results.hard_speed_up(0).map(|ratio| ratio.value), 20.0), "5 and 80 times on the two hard cases");
    let rounded =
        |configuration| results.ratios_to_fastest(configuration).iter().map(|r| r.round()).collect::<Vec<_>>();
    assert_eq!((rounded(0), rounded(1)), (vec![1.0, 1.0, 2.0], vec![1.0, 5.0]));
    assert!(results.disagreements().is_empty());

    let report = comparison(&results);
    assert!(file_of(&report, "summary.csv").contains("\n'=ours|,3,3,0,"));
    assert!(file_of(&report, "report.md").contains("| =ours\\| "));
    assert!(file_of(&report, "report.txt").contains("gap 30.00 %"));
    assert!(roxmltree::Document::parse(&file_of(&report, "profile.svg")).is_ok());
}

#[test]
fn only_cases_that_all_have_run_are_compared() {
    let suite = suite_from(SUITE).unwrap();
    let results = results(&suite, [solved(1.0), Outcome::failure("crash".into()), solved(9.0)]);
    assert_eq!((results.summary(0).runs, results.summary(1).failed), (1, 1));
    assert!(comparison(&results).text().contains("INCOMPLETE: only 1 of 3 cases are compared. 3 runs"));
}

#[test]
fn a_bound_above_another_run_s_design_is_a_disagreement() {
    let suite = suite_from(SUITE).unwrap();
    let count = |other: Outcome| results(&suite, [solved(1.0), other]).disagreements().len();
    assert_eq!(count(ended("optimal", 1.0, 100.0, 100.00009)), 0);
    assert_eq!(count(ended("time_limit", 60.0, 90.0, 120.0)), 0);
    assert_eq!(count(ended("optimal", 1.0, 100.001, 100.001)), 1);
    assert_eq!(count(ended("time_limit", 60.0, 90.0, 99.0)), 1);
    assert_eq!(count(Outcome { status: "infeasible".into(), ..Outcome::default() }), 1);
}

#[test]
fn a_record_cut_anywhere_costs_that_record_alone() {
    let suite = suite_from(SUITE.replace("ours", "größer")).unwrap();
    let folder = TempDir::new().unwrap();
    let record = Record::new(&suite, &suite.runs().next().unwrap(), solved(1.0), Machine::default());
    let line = serde_json::to_vec(&record).unwrap();
    let path = folder.path().join("records.jsonl");
    for kept in 0..=line.len() {
        std::fs::write(&path, [&line[..], b"\n", &line[..kept]].concat()).unwrap();
        assert_eq!(record::read(&path).unwrap().len(), 1 + usize::from(kept == line.len()));
        if kept % 40 == 1 {
            RecordFile::open(&path).unwrap().append(&record).unwrap();
            assert!(record::read(&path).unwrap().len() >= 2);
        }
    }
    for (text, expected) in [("{\"format\":2}", "line 1: the record has format 2"), ("a,b", "no benchmark record")] {
        std::fs::write(&path, text).unwrap();
        assert!(record::read(&path).unwrap_err().to_string().contains(expected));
    }
}

fn ablation_of(name: &str, seeds: u64) -> Suite {
    let mut suite = suite_from(SUITE).unwrap();
    suite.set_seed_count(seeds).unwrap();
    let families = gorg_cuts::families().into_iter().chain(ablation::removed_families());
    ablation::suite(&suite, &families.filter(|family| family.name() == name).collect::<Vec<_>>()).unwrap()
}

#[test]
fn an_ablation_keeps_a_family_apart_from_the_grouping_that_it_needs() {
    let suite = ablation_of("tour", 3);
    let is_regrouped = |run: &Run| !suite.arguments(run).contains(&"--grouping=as-all".to_owned());
    let seconds = |run: Run| match &*suite.configurations[run.configuration].name {
        _ if is_regrouped(&run) => 5.0,
        "default,-tour" => 20.0,
        _ => 10.0,
    } + 0.01 * run.seed as f64;
    let results = results(&suite, suite.runs().map(seconds).map(solved));
    let text = ablation::report(&results).text();
    assert!(text.contains("tour pays: with it a solve takes 0.50 times the time (0.50 to 0.50)"), "{text}");
    assert!(text.starts_with("tour together with the single pairs that it needs costs time"), "{text}");
}

#[test]
fn the_seeds_of_a_configuration_do_not_run_back_to_back() {
    let mut suite = suite_from(SUITE).unwrap();
    suite.set_seed_count(2).unwrap();
    assert!(suite.runs().take(4).map(|run| (run.configuration, run.seed)).eq([(0, 0), (1, 0), (0, 1), (1, 1)]));
}

#[test]
fn an_ablation_measures_the_root_gap_from_none() {
    let suite = ablation_of("cover", 1);
    let rooted = |bound| Outcome { root_bound: Some(bound), ..solved(1.0) };
    // The last case has no gap to close.
    let bounds = [[80.0, 95.0, 85.0, 90.0], [96.0, 100.0, 96.0, 100.0], [100.0; 4]];
    let results = results(&suite, bounds.concat().into_iter().map(rooted));
    let table = file_of(&ablation::report(&results), "summary.csv");
    for row in ["none,3,3,0,0,", "default,3,3,0,87.5,", "\"none,+cover\",3,3,0,12.5,", "\"default,-cover\",3,3,0,75,"] {
        assert!(table.contains(row), "{table}");
    }
}

#[cfg(unix)]
#[test]
fn a_crash_or_a_hang_becomes_a_failed_record() {
    let error = |script: &str, seconds: f64| {
        let mut shell = std::process::Command::new("sh");
        let timeout = std::time::Duration::from_secs_f64(seconds);
        process::supervise(shell.args(["-c", script]), timeout, &Interrupt::default(), || ()).unwrap().unwrap().error
    };
    assert!(error("kill -KILL $$", 30.0).unwrap().contains("signal: 9"));
    assert!(error("exec sleep 30", 0.05).unwrap().contains("killed after"));
    assert!(error("echo 'error: too large' >&2; exit 2", 30.0).unwrap().starts_with("too large"));
    assert_eq!(error("echo '{\"status\": \"infeasible\"}'; exit 3", 30.0), None);
}
