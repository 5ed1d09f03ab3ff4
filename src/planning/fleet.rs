//! How many vehicles a line plan needs.

use super::cost_model::ScheduledLine;
use super::ranges::check_range;
use crate::model::limits::MAX_VALUE;
use crate::model::{Instance, Result};

const USUAL_PERIOD: f64 = 60.0;

/// What turns frequencies into vehicles.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FleetOptions {
    /// The length that a vehicle covers in an hour. It is needed unless the lengths are times.
    pub speed: Option<f64>,
    /// The minutes over which the demand is counted; by default those of the data set, or else 60.
    pub period: Option<f64>,
}

impl FleetOptions {
    /// Refuses a number that is out of range.
    pub fn check(&self) -> Result<()> {
        let given = [("the speed", self.speed), ("the period", self.period)];
        given.into_iter().try_for_each(|(what, value)| check_range(what, value.unwrap_or(1.0), 1e-9, MAX_VALUE))
    }

    pub(super) fn period(&self, instance: &Instance) -> f64 {
        self.period.or(instance.period_minutes).unwrap_or(USUAL_PERIOD)
    }

    pub(super) fn speed(&self, instance: &Instance) -> Option<f64> {
        self.speed.or(match instance.units.length.as_deref().map(str::to_lowercase).as_deref() {
            Some("s" | "sec" | "second" | "seconds") => Some(3600.0),
            Some("min" | "minute" | "minutes") => Some(60.0),
            Some("h" | "hour" | "hours") => Some(1.0),
            Some(_) => None,
            None => instance.has_minutes.then_some(60.0),
        })
    }

    /// Those of one line, which turn round at once and serve no other. `None` without a speed.
    pub(super) fn vehicles(&self, instance: &Instance, line: ScheduledLine<'_>) -> Option<u64> {
        let reach = self.speed(instance)? * self.period(instance) / 60.0;
        Some((line.driven() / reach * (1.0 - gorg_cuts::TOLERANCE)).ceil().max(1.0) as u64)
    }
}
