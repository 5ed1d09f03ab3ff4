//! Passes better designs between runs through a common folder.
//!
//! Each design is a solution file of its own, written once and atomically, so there is nothing to lock and nothing to
//! read twice. Its name begins with a digest of the problem. Nothing in the folder is believed without evaluation.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

use serde_json::json;
use tracing::warn;

use super::digest::Digest;
use super::file;
use super::run::Problem;
use crate::io::{FORMAT, check_writable, edges_json, object, read_design};
use crate::solve::pose::design_of;
use crate::{Error, Result};

/// The hexadecimal digits of a digest that go into a file's name.
const NAME_DIGITS: usize = 16;

pub(super) struct Share<'a> {
    folder: &'a Path,
    problem: &'a Problem<'a>,
    prefix: String,
    seen: HashSet<OsString>,
    /// The value of the best design that the folder is known to hold.
    best: f64,
}

impl<'a> Share<'a> {
    /// Makes the folder if need be, and refuses one that cannot be written.
    pub fn open(folder: &'a Path, problem: &'a Problem<'a>) -> Result<Self> {
        fs::create_dir_all(folder)
            .map_err(|error| Error::invalid(format!("cannot share designs in {}: {error}", folder.display())))?;
        let prefix = format!("{}-", &Digest::of(&json!(problem.fingerprint))[..NAME_DIGITS]);
        check_writable(&folder.join(&prefix))?;
        Ok(Self { folder, problem, prefix, seen: HashSet::new(), best: f64::INFINITY })
    }

    /// Whether a design of this value would be news to the others.
    pub fn wants(&self, value: f64) -> bool {
        value < self.best * (1.0 - 1e-10)
    }

    /// The best of the designs that have appeared since the last call, if it beats all earlier ones.
    pub fn collect(&mut self) -> Option<(Vec<bool>, f64)> {
        let mut found = None;
        // A folder that is out of reach for a while costs only speed.
        for entry in fs::read_dir(self.folder).ok()?.flatten() {
            let (name, path) = (entry.file_name(), entry.path());
            if !name.to_string_lossy().starts_with(&self.prefix) || !self.seen.insert(name) || !path.is_file() {
                continue;
            }
            let evaluated = read_design(self.problem.instance, &path).and_then(|design| {
                self.problem.evaluate(&design).map_err(|fault| Error::in_file(&path, format!("the design {fault}")))
            });
            match evaluated {
                Ok((design, value)) if self.wants(value) => (self.best, found) = (value, Some((design, value))),
                Ok(_) => {}
                Err(error) => warn!("ignoring {error}"),
            }
        }
        found
    }

    /// Adds a design, unless the folder holds one as good. After a failure, the next call tries again.
    pub fn publish(&mut self, design: &[bool], value: f64) {
        if !self.wants(value) {
            return;
        }
        let edges = edges_json(self.problem.instance, &design_of(design, self.problem.instance));
        let name = format!("{}{}.json", self.prefix, &Digest::of(&edges)[..NAME_DIGITS]);
        let content = object([("format", json!(FORMAT)), ("routing_cost", json!(value)), ("edges", edges)]);
        match file::write(&self.folder.join(&name), &content) {
            Ok(()) => {
                self.seen.insert(name.into());
                self.best = value;
            }
            Err(error) => warn!("{error}; the search goes on"),
        }
    }
}
