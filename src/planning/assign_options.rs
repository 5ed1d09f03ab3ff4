//! The settings of an assignment.

use std::time::Duration;

use serde_json::json;

use super::ranges::check_range;
use crate::io::{Object, object};
use crate::model::limits::MAX_VALUE;
use crate::model::{Instance, Interrupt, Result};

/// Settings of an assignment. Start from `AssignOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AssignOptions {
    /// Passengers per vehicle; by default that of the data set, or else 70.
    pub capacity: Option<f64>,
    /// The share by which a load may exceed whole vehicles without needing another; by default 1e-9.
    pub load_tolerance: f64,
    /// How strongly loads change the weights; by default 0.5 for REWARD and 50 for REDUCTION.
    pub scaling: Option<f64>,
    /// The most rounds of REWARD and REDUCTION; at least 1, by default 10.
    pub rounds: u32,
    /// The passengers that REWARD moves at once; by default 1, or more above 200,000 passengers.
    pub group_size: Option<f64>,
    /// REWARD rounds each demand down to whole passengers, as LinTim does.
    pub drop_fractions: bool,
    /// After this time, REWARD and REDUCTION end with the paths that they have.
    pub time_limit: Option<Duration>,
    /// When raised, they do so at once.
    pub interrupt: Interrupt,
}

impl Default for AssignOptions {
    fn default() -> Self {
        Self {
            capacity: None,
            load_tolerance: 1e-9,
            scaling: None,
            rounds: 10,
            group_size: None,
            drop_fractions: false,
            time_limit: None,
            interrupt: Interrupt::default(),
        }
    }
}

impl AssignOptions {
    /// By the names of their flags.
    pub(super) fn settings(&self) -> Object {
        object(json!({
            "load_tolerance": self.load_tolerance,
            "scaling": self.scaling,
            "rounds": self.rounds,
            "group_size": self.group_size,
            "drop_fractions": self.drop_fractions,
            "time_limit": self.time_limit.map(|limit| limit.as_secs_f64()),
        }))
    }

    pub(crate) fn check(&self, instance: &Instance) -> Result<()> {
        const MIN_SIZE: f64 = 1e-6;
        instance.check_has_no_fallbacks("an assignment for line planning")?;
        self.capacity.map_or(Ok(()), |capacity| check_range("the vehicle capacity", capacity, MIN_SIZE, MAX_VALUE))?;
        self.scaling.map_or(Ok(()), |scaling| check_range("the scaling factor", scaling, 0.0, MAX_VALUE))?;
        self.group_size.map_or(Ok(()), |size| check_range("the group size", size, MIN_SIZE, MAX_VALUE))?;
        check_range("the load tolerance", self.load_tolerance, 0.0, 0.5)?;
        check_range("the number of rounds", self.rounds.into(), 1.0, 1e6)
    }
}
