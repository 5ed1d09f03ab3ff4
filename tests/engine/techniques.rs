//! Each technique runs, and not once it is switched off. Its debug events tell.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use clap::ValueEnum;
use gorg::{Budget, Instance, Method, Technique};
use tracing::field::Field;
use tracing::{Dispatch, Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::town::Dice;
use crate::trial::{as_if_large, one_thread};

#[derive(Clone, Default)]
struct Seen(Arc<Mutex<BTreeSet<String>>>);

impl<S: Subscriber> Layer<S> for Seen {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "technique" {
                self.0.lock().unwrap().insert(format!("{value:?}"));
            }
        });
    }
}

const LARGE: &str = "planar:12:1";
const MAP: &str = "tests/long_runs/format-1/map";

/// Instances with budgets, which between them need every technique. `LARGE` and `MAP` are treated as large.
const PROBLEMS: [(&str, &str); 9] = [
    (LARGE, "1.1mst"),
    (LARGE, "1.2mst"),
    ("parametric:5:unit:1000,1", "1mst"),
    ("orbweb:3x4:unit:1,1", "1star"),
    ("planar:20:2", "1.4mst"),
    ("planar:24:1", "1.1mst"),
    ("orbweb:3x5:unit:1,1", "1.15star"),
    (MAP, "30%"),
    (MAP, "4%"),
];

fn techniques_that_run((name, budget): (&str, &str), without: &[Technique]) -> BTreeSet<String> {
    // With a single subscriber, tracing lets the first thread that reaches an event switch it off for all, and other
    // tests run without one.
    let _second_subscriber = Dispatch::new(tracing_subscriber::registry());
    let seen = Seen::default();
    let _guard = tracing::subscriber::set_default(tracing_subscriber::registry().with(seen.clone()));
    let mut options = one_thread();
    options.without = without.to_vec();
    options.node_limit = Some(25);
    if [LARGE, MAP].contains(&name) {
        options.strategy = as_if_large(&mut Dice::new(0));
        options.strategy.insert("orientation".to_owned(), (budget == "1.1mst").into());
    }
    gorg::solve(&Instance::load(name).unwrap(), budget.parse::<Budget>().unwrap(), &options).unwrap();
    seen.0.lock().unwrap().clone()
}

#[test]
fn each_technique_runs_unless_it_is_switched_off() {
    let by_default = PROBLEMS.map(|problem| techniques_that_run(problem, &[]));
    for &technique in Technique::ALL {
        let problem = by_default.iter().position(|seen| seen.contains(technique.name()));
        let problem = PROBLEMS[problem.unwrap_or_else(|| panic!("{technique} never runs"))];
        assert!(!techniques_that_run(problem, &[technique]).contains(technique.name()), "{technique}");
    }
}

#[test]
fn the_library_and_the_command_use_the_same_names() {
    assert_eq!((Technique::ALL, Method::ALL), (Technique::value_variants(), Method::value_variants()));
    for &technique in Technique::ALL {
        assert_eq!(technique.to_possible_value().unwrap().get_name().parse::<Technique>().unwrap(), technique);
    }
    for &method in Method::ALL {
        assert_eq!(method.to_possible_value().unwrap().get_name().parse::<Method>().unwrap(), method);
    }
}
