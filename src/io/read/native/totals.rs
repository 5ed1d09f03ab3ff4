//! Rows and columns of totals, as spreadsheets and pivot tables add them. Each is checked before it is dropped.

use crate::io::read::collector::Collector;
use crate::io::table::is_total_label;
use crate::io::text::TextFile;
use crate::model::Result;

/// The `A` of a pivot table's `A Total`.
pub(super) fn subject_of_subtotal(cell: &str) -> Option<&str> {
    let before = cell.rsplit_once(' ').filter(|(_, label)| is_total_label(label)).map(|(subject, _)| subject);
    before.or_else(|| cell.split_once(' ').filter(|(label, _)| is_total_label(label)).map(|(_, subject)| subject))
}

/// A sum of numbers that a spreadsheet may have rounded after it added them.
#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    value: f64,
    count: usize,
    /// The most that any of the numbers has, up to [`Sum::MAX_DECIMALS`].
    decimals: i32,
}

impl Sum {
    const MAX_DECIMALS: i32 = 6;

    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut sum = Self::default();
        values.for_each(|value| sum.add(value));
        sum
    }

    pub fn add(&mut self, value: f64) {
        self.value += value;
        self.count += 1;
        let is_whole = |scaled: f64| (scaled - scaled.round()).abs() < 1e-6;
        while self.decimals < Self::MAX_DECIMALS && !is_whole(value * 10f64.powi(self.decimals)) {
            self.decimals += 1;
        }
    }

    /// Each number may be off by half its last digit. Whole numbers are mostly exact, so they get only what
    /// the rounding of many is likely to add up to.
    pub fn matches(&self, stated: f64) -> bool {
        const SHARE: f64 = 1e-3;
        const FEW: usize = 8;
        let rounding = match self.decimals {
            0 => 1.5 * (self.count.saturating_sub(FEW) as f64).sqrt(),
            decimals => 0.5 * (self.count + 1) as f64 / 10f64.powi(decimals),
        };
        (stated - self.value).abs() <= rounding.max(SHARE * stated.abs())
    }

    /// Refuses the total in `line` of `file`, unless it is this sum.
    pub fn check(&self, stated: f64, file: &TextFile, line: usize) -> Result<()> {
        if self.matches(stated) {
            return Ok(());
        }
        Err(file.error_at(
            line,
            format!(
                "{stated} stands like a total, but the values add up to {:.*}; see that none is missing, \
                 and correct or remove the total",
                self.decimals as usize, self.value
            ),
        ))
    }
}

/// A total of the demand. An end without a stop stands for all stops.
pub(super) struct DemandTotal {
    pub line: usize,
    pub origin: Option<usize>,
    pub destination: Option<usize>,
    pub amount: f64,
}

/// Checks the `totals` of `file` against the trips that were read from it.
pub(super) fn check_demand_totals(collector: &mut Collector, file: &TextFile, totals: &[DemandTotal]) -> Result<()> {
    if totals.is_empty() {
        return Ok(());
    }
    let mut all = Sum::default();
    let mut leaving = vec![all; collector.builder.instance.stops.len()];
    let mut arriving = leaving.clone();
    for (origin, destination, amount) in collector.trips() {
        for sum in [&mut all, &mut leaving[origin], &mut arriving[destination]] {
            sum.add(amount);
        }
    }
    for total in totals {
        let sum = total.origin.map(|stop| leaving[stop]).or(total.destination.map(|stop| arriving[stop]));
        sum.unwrap_or(all).check(total.amount, file, total.line)?;
    }
    let mut lines: Vec<usize> = totals.iter().map(|total| total.line).collect();
    lines.dedup();
    collector.notice_at(file, &lines, TOTALS_LEFT_OUT);
    Ok(())
}

pub(super) const TOTALS_LEFT_OUT: &str = "checked and left out as totals";
