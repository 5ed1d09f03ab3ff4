//! Every row of each `expected.csv` under `samples`. The files are invented, and their results model-labelled.

use std::process::Command;

use crate::{GORG, Run};

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/input/samples");

#[test]
fn each_sample_ends_as_expected() {
    check_samples(SAMPLES);
}

#[test]
fn each_sample_means_what_its_source_means() {
    check_samples(&format!("{SAMPLES}/meaning"));
}

#[test]
fn each_file_that_gdal_or_excel_wrote_is_read() {
    check_samples(&format!("{SAMPLES}/formats"));
}

/// A routing cost such as `~200` holds to half a percent.
fn check_samples(samples: &str) {
    let expected = std::fs::read_to_string(format!("{samples}/expected.csv")).unwrap();
    let rows: Vec<&str> = expected.lines().skip(1).collect();
    assert!(!rows.is_empty());
    for row in rows {
        println!("{row}");
        let [folder, arguments, code, routing_cost, words] = row.splitn(5, ',').collect::<Vec<_>>()[..] else {
            panic!("a row has five values");
        };
        let run = Run::of(
            Command::new(GORG).current_dir(samples).args(["solve", folder, "--json", "-q"]).args(arguments.split(' ')),
        );
        run.ends(code.parse().unwrap(), &[]);
        // The rest of the JSON would mention any stop and almost any digit.
        let answer: serde_json::Value = serde_json::from_str(&run.out).unwrap_or_default();
        let message = answer["explanation"].as_str().unwrap_or(&run.log);
        crate::assert_mentions(message, &words.trim_matches('"').split_whitespace().collect::<Vec<_>>());
        if let Ok(expected) = routing_cost.trim_start_matches('~').parse::<f64>() {
            let tolerance = if routing_cost.starts_with('~') { 0.005 * expected } else { 1e-9 };
            assert_eq!(answer["status"], "optimal");
            assert!((answer["routing_cost"].as_f64().unwrap() - expected).abs() < tolerance, "{answer}");
        }
    }
}

#[test]
fn a_directed_pool_needs_a_line_for_each_direction() {
    let arguments = ["lines", "directed-pool", "--pool", "directed-pool/basis/Pool.giv", "--json"];
    let plan = Run::of(Command::new(GORG).current_dir(SAMPLES).args(arguments)).json();
    assert_eq!(plan["pool_size"], 2);
    assert!((crate::common::number(&plan, "line_cost") - 100.2).abs() < 1e-9);
}

#[test]
fn the_bundled_towns_read_without_a_notice() {
    for name in ["riverside", "millbrook"] {
        let town = gorg::Instance::load(&format!("{}/instances/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert_eq!((town.name(), town.notices()), (name, &[][..]));
        assert!(town.stops().iter().all(|stop| stop.name.is_some() && stop.position.is_some()));
    }
}
