//! The progress callback.

use std::sync::{Arc, Mutex};

use gorg::{Budget, Instance, Method, Options, Progress, ProgressCallback, Status};

#[test]
fn the_callback_hears_of_each_better_design_with_a_valid_bound() {
    for method in [Method::BranchAndCut, Method::Milp2] {
        let heard: Arc<Mutex<Vec<Progress>>> = Arc::default();
        let record = Arc::clone(&heard);
        let mut options = Options::default();
        options.method = method;
        options.progress = Some(ProgressCallback::new(move |progress| record.lock().unwrap().push(*progress)));
        let solution = gorg::solve(&Instance::load("planar:12:1").unwrap(), Budget::Mst(1.3), &options).unwrap();

        let heard = heard.lock().unwrap();
        let values: Vec<f64> = heard.iter().filter_map(|progress| progress.best).collect();
        assert!(values.is_sorted_by(|earlier, later| earlier >= later), "{method}: {values:?}");
        assert!((values.last().unwrap() / solution.routing_cost - 1.0).abs() < 1e-6, "{method}: {values:?}");
        assert!(heard.iter().all(|progress| progress.lower_bound <= solution.routing_cost * (1.0 + 1e-6)), "{method}");
    }
}

#[test]
fn the_callback_can_end_the_solve() {
    let mut options = Options::default();
    let interrupt = options.interrupt.clone();
    options.progress = Some(ProgressCallback::new(move |progress| {
        if progress.best.is_some() {
            interrupt.raise();
        }
    }));
    let solution = gorg::solve(&Instance::load("orbweb:7x9:unit:1,1").unwrap(), Budget::Star(1.1), &options).unwrap();
    assert!(solution.status == Status::Interrupted && solution.design.is_some());
}
