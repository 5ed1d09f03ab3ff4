//! Passes better designs between runs through a common folder.
//!
//! Each design is a solution file of its own, written once and atomically, so there is nothing to lock and nothing to
//! read twice. Its name begins with a digest of the problem. Nothing in the folder is believed without evaluation.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

use gorg_cuts::tolerance;
use serde_json::json;
use tracing::warn;

use super::digest::Digest;
use super::problem::CanonicalProblem;
use crate::engine::search::PrimalSolution;
use crate::io::{FORMAT, check_output, edges_json, json_text, object, write_text};
use crate::model::{Design, Error, Result};

/// The hexadecimal digits of a digest that go into a file's name.
const NAME_DIGITS: usize = 16;

pub(super) struct SharedFolder<'a> {
    folder: &'a Path,
    problem: &'a CanonicalProblem<'a>,
    prefix: String,
    seen: HashSet<OsString>,
    /// The value of the best design that the folder is known to hold.
    best: f64,
}

impl<'a> SharedFolder<'a> {
    /// Makes the folder if need be, and refuses one that cannot be written.
    pub fn open(folder: &'a Path, problem: &'a CanonicalProblem<'a>) -> Result<Self> {
        fs::create_dir_all(folder)
            .map_err(|error| Error::invalid(format!("cannot share designs in {}: {error}", folder.display())))?;
        let prefix = format!("{}-", &Digest::of(&json!(problem.fingerprint))[..NAME_DIGITS]);
        check_output(folder.join(&prefix), &[])?;
        Ok(Self { folder, problem, prefix, seen: HashSet::new(), best: f64::INFINITY })
    }

    /// Whether a design of this value would be news to the others.
    pub fn wants(&self, value: f64) -> bool {
        value < self.best * (1.0 - tolerance::MIN_GAP)
    }

    /// The best of the designs that have appeared since the last call, if it beats all earlier ones.
    pub fn collect(&mut self) -> Option<PrimalSolution> {
        let mut found = None;
        // A folder that is out of reach for a while costs only speed.
        for entry in fs::read_dir(self.folder).ok()?.flatten() {
            let name = entry.file_name();
            let path = entry.path();
            if !name.to_string_lossy().starts_with(&self.prefix) || !self.seen.insert(name) || !path.is_file() {
                continue;
            }
            let evaluated = Design::read(self.problem.instance, &path).and_then(|design| {
                self.problem.evaluate(&design).map_err(|reason| Error::in_file(&path, format!("the design {reason}")))
            });
            match evaluated {
                Ok(solution) if self.wants(solution.objective) => {
                    self.best = solution.objective;
                    found = Some(solution);
                }
                Ok(_) => {}
                Err(error) => warn!("ignoring {error}"),
            }
        }
        found
    }

    /// Adds a design, unless the folder holds one as good. After a failure, the next call tries again.
    pub fn publish(&mut self, solution: &PrimalSolution) {
        let value = solution.objective;
        if !self.wants(value) {
            return;
        }
        let instance = self.problem.instance;
        let edges = json!(edges_json(instance, &Design::from_flags(instance, &solution.design)));
        let name = format!("{}{}.json", self.prefix, &Digest::of(&edges)[..NAME_DIGITS]);
        let key = if self.problem.options.price.is_some() { "objective_value" } else { "routing_cost" };
        let content = object(json!({"format": FORMAT, key: value, "edges": edges}));
        match write_text(&self.folder.join(&name), &json_text(&content)) {
            Ok(()) => {
                self.seen.insert(name.into());
                self.best = value;
            }
            Err(error) => warn!("{error}; the search goes on"),
        }
    }
}
