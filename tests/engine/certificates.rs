//! Certificates: against enumeration, after a stop, when they are forged, and on the command line.

use std::io::{Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use gorg::certificate::{self, Verified};
use gorg::{Budget, Error, Instance, Options, Solution, Status};

use crate::common::{Folder, in_repository, number};
use crate::oracle::{Oracle, SLACK};
use crate::town::{Dice, Town, USUAL, seeds};
use crate::trial::{Reach, Trial, is_close, one_thread};

fn any_trial(dice: &mut Dice) -> Trial {
    let mut options = one_thread();
    (options.connect_all, options.gap) = (dice.one_in(6), dice.pick(&[1e-6, 1e-6, 0.05]));
    let mut town = Town::any(dice);
    if dice.one_in(3) {
        options.strategy.insert("patience_for_trees".to_owned(), serde_json::Value::Null);
    }
    if dice.one_in(2) {
        town = town.restricted(dice);
    }
    if dice.one_in(2) {
        town = town.with_some_extensions(&mut options, dice);
    }
    Trial::with_some_budget(town, options, dice)
}

/// Solves and verifies, and holds both against enumeration. Returns the optimum too.
fn certify(trial: &Trial, file: &Path) -> (Solution, Verified, f64) {
    let oracle = Oracle::new(&trial.town, &trial.options);
    let (optimum, _) = oracle.best(trial.budget);
    let solution = certificate::solve(&oracle.instance, Budget::Amount(trial.budget), &trial.options, file);
    let solution = solution.unwrap_or_else(|error| panic!("{error}\n{trial:?}"));
    let verified = certificate::verify(&oracle.instance, file, &Options::default());
    let verified = verified.unwrap_or_else(|error| panic!("{error}\n{trial:?}"));
    trial.judge(&oracle, optimum, &solution).unwrap_or_else(|error| panic!("{error}\n{trial:?}"));
    let agree = is_close(verified.objective_value, solution.value())
        && is_close(verified.routing_cost, solution.routing_cost)
        && is_close(verified.lower_bound, solution.lower_bound)
        && verified.infeasible == (solution.status == Status::Infeasible);
    assert!(agree && verified.lower_bound <= optimum * SLACK, "{verified:?}\n{solution:?}\n{trial:?}");
    (solution, verified, optimum)
}

fn reach_of(test: &str, count: u64, trial: impl Fn(&mut Dice) -> Trial) -> Reach {
    let (folder, mut reach) = (Folder::new(), Reach::default());
    for seed in seeds(count) {
        reach.add(&certify(&trial(&mut Dice::for_test(test, seed)), &folder.path("proof")).0);
    }
    reach
}

fn text_of(file: &Path) -> String {
    let mut text = String::new();
    MultiGzDecoder::new(std::fs::File::open(file).unwrap()).read_to_string(&mut text).unwrap();
    text
}

fn compressed(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn they_prove_the_optimum_with_projects_closed_stops_and_every_extension() {
    reach_of("certificates", 600, |dice| {
        let mut trial = any_trial(dice);
        trial.options.threads = Some(dice.pick(&[1, 1, 2]));
        trial
    })
    .saw("optimal", 50)
    .saw("infeasible", 5)
    .saw("branching", 5);
}

#[test]
fn whole_numbers_lose_nothing_in_any_units() {
    reach_of("certificates in any units", 200, |dice| {
        let [lengths, costs, demands] = [(); 3].map(|()| dice.pick(&[1e-6, 1.0, 1e9, std::f64::consts::PI]));
        let town = if dice.one_in(2) { Town::knotty(dice) } else { Town::odd(dice, &USUAL) };
        Trial::with_some_budget(town.scaled(lengths, costs, demands), one_thread(), dice)
    })
    .saw("optimal", 60);
}

#[test]
fn they_prove_the_bound_wherever_a_search_is_stopped() {
    reach_of("stopped certificates", 300, |dice| {
        let mut trial = Trial::with_some_budget(Town::knotty(dice), one_thread(), dice);
        match dice.one_in(3) {
            true => trial.options.node_limit = Some(dice.within(0..=4) as u64),
            false => trial.options.poll_limit = Some(2f64.powf(12.0 * dice.share()) as u64),
        }
        Trial { may_give_up: true, ..trial }
    })
    .saw("time_limit", 20)
    .saw("node_limit", 5);
}

#[test]
fn no_change_to_a_proof_verifies_a_false_bound() {
    let (folder, mut forgeries) = (Folder::new(), 0);
    for seed in seeds(120) {
        let dice = &mut Dice::for_test("forged certificates", seed);
        let mut trial = any_trial(dice);
        trial.options.gap = 0.0;
        trial.may_give_up = true;
        if certify(&trial, &folder.path("proof")).2.is_infinite() {
            continue;
        }
        let text = text_of(&folder.path("proof"));
        let value = gorg_check::Certificate::open(&compressed(&text)[..]).unwrap().verify(&|| false).unwrap().value;
        let (head, rest) = text.split_once("at-least ").unwrap();
        for _ in 0..60 {
            let mut words: Vec<String> = rest.split_whitespace().skip(1).map(str::to_owned).collect();
            for _ in 0..dice.within(0..=3) {
                let (place, other) = (dice.below(words.len()), dice.below(words.len()));
                let old = words[place].parse::<i128>().unwrap_or(0);
                let near = [old.wrapping_add(1), old.wrapping_sub(1), old.wrapping_neg(), old / 2, old.wrapping_mul(3)];
                let numbers = [&near[..], &[0, 1, i128::MAX, i128::MIN]].concat();
                match dice.below(8) {
                    0 => words[place] = words[other].clone(),
                    1 => words.insert(place, "leaf".to_owned()),
                    _ => words[place] = dice.pick(&numbers).to_string(),
                }
            }
            let claim = if dice.one_in(4) { "infeasible".to_owned() } else { format!("at-least {}", value + 1) };
            let forged = compressed(&format!("{head}{claim} {}", words.join(" ")));
            assert!(gorg_check::Certificate::open(&forged[..]).unwrap().verify(&|| false).is_err(), "seed {seed}");
            forgeries += 1;
        }
    }
    assert!(forgeries > 3000);
}

#[test]
fn no_change_to_a_problem_passes_for_the_instance() {
    let (folder, town) = (Folder::new(), in_repository("tests/engine/samples/certified"));
    let (instance, text) =
        (Instance::load(town.to_str().unwrap()).unwrap(), text_of(&town.with_file_name("format-1.cert")));
    let (start, end) = (text.find("unit").unwrap(), text.find("design").unwrap());
    let words: Vec<&str> = text[start..end].split_whitespace().collect();
    for (place, old) in words.iter().enumerate().filter_map(|(place, word)| Some((place, word.parse::<i128>().ok()?))) {
        let (before, after) = (words[..place].join(" "), words[place + 1..].join(" "));
        folder.write("proof", compressed(&format!("{}{before} {} {after} {}", &text[..start], old + 1, &text[end..])));
        let error = certificate::verify(&instance, folder.path("proof"), &Options::default()).unwrap_err();
        assert!(matches!(error, Error::Certificate { .. }), "{error}");
    }
}

#[test]
fn a_certificate_of_format_1_is_still_verified_and_states_its_conditions() {
    let samples = in_repository("tests/engine/samples");
    let command = format!("verify {0}/certified {0}/format-1.cert", samples.display());
    let verified = Folder::new().json(&command);
    assert_eq!(["budget", "price"].map(|key| number(&verified, key)), [12.0, 0.5]);
    assert_eq!(number(&verified, "lower_bound"), number(&verified, "objective_value"));
    Folder::new().gorg(&command).ends(0, &["Verified: no design", "bypass + lane <= 1", "2.5x"]);
}

#[test]
fn the_commands_write_check_and_refuse() {
    let folder = Folder::new();
    let solved = folder.json("solve planar:24:1 --budget 1.2mst --certificate proof");
    let verified = folder.json("verify planar:24:1 proof");
    for key in ["routing_cost", "lower_bound", "budget"] {
        assert!(is_close(number(&solved, key), number(&verified, key)), "{key}");
    }
    assert!(number(&verified, "gap") <= 1e-6);
    folder.gorg("verify planar:24:2 proof").ends(1, &["is not verified", "differs from the instance in the links"]);
    folder.gorg("verify planar:24:1 missing").ends(2, &["cannot read the certificate"]);
    folder.write("cut", &std::fs::read(folder.path("proof")).unwrap()[..6000]);
    folder.gorg("verify planar:24:1 cut").ends(1, &["cut is not verified: line"]);

    folder.gorg("solve planar:24:1 --budget 0.99mst --certificate proof").ends(3, &["too small"]);
    folder.gorg("verify planar:24:1 proof").ends(0, &["there is no design"]);
    folder.gorg("solve orbweb:2x4:unit:1,1 --budget 1.5star --symmetric --certificate proof").ends(0, &[]);
    assert_eq!(folder.json("verify orbweb:2x4:unit:1,1 proof")["symmetric"], true);
    for refused in ["--max-detour 2", "--checkpoint saved", "-o other.json"] {
        folder
            .gorg(&format!("solve grid:3x3:1 --budget 2mst --certificate other.json {refused}"))
            .ends(2, &["certificate"]);
        assert!(!folder.path("other.json").exists());
    }
}
