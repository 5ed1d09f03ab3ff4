//! The ranges of the numbers that users give.

use crate::model::{Error, Result};

/// LinTim's upper frequency.
pub(super) const USUAL_MAX_FREQUENCY: u32 = 20;

pub(super) fn check_range(what: &str, value: f64, min: f64, max: f64) -> Result<()> {
    /// A higher limit only guards against overflow, and is named only to those who pass it.
    const MAX_ORDINARY_LIMIT: f64 = 1e9;
    let range = if (min..=max).contains(&value) {
        return Ok(());
    } else if max < MAX_ORDINARY_LIMIT {
        format!("from {min} to {max}")
    } else if value > max {
        format!("of at least {min} and at most {max:e}")
    } else {
        format!("of at least {min}")
    };
    Err(Error::invalid(format!("{what} is {value}; give a number {range}")))
}
