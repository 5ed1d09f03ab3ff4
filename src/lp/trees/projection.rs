//! Projects x onto its bounds and one row at a time.

use gorg_cuts::{LinkState, tolerance};

/// A point on its way to the rows. Each x is its `moved` value, cut to its bounds.
pub(super) struct Projection<'a> {
    pub states: &'a [LinkState],
    pub steps: &'a [f64],
    pub moved: &'a mut [f64],
    /// The free columns of the row in hand, with their coefficients.
    pub free: Vec<(usize, f64)>,
}

impl Projection<'_> {
    /// Sets `dual` to the least with which `terms` reach `lower`, or come nearest to it. Says whether it has changed.
    pub fn meet(&mut self, terms: impl Iterator<Item = (usize, f64)>, mut lower: f64, dual: &mut f64) -> bool {
        self.free.clear();
        let (mut size, mut too_low, mut too_high) = (0.0, -*dual, 0.0f64);
        for (column, a) in terms.filter(|&(_, a)| a != 0.0) {
            if self.states[column] == LinkState::Free {
                self.free.push((column, a));
                size += a.abs();
                too_high = too_high.max((f64::from(a > 0.0) - self.moved[column]) / (self.steps[column] * a));
            } else {
                lower -= a * f64::from(self.states[column] == LinkState::Built);
            }
        }
        // Newton's method within a bracket.
        let mut change = 0.0;
        for _ in 0..f32::MANTISSA_DIGITS {
            let (mut shortfall, mut slope) = (lower, 0.0);
            for &(column, a) in &self.free {
                let x = self.moved[column] + self.steps[column] * a * change;
                shortfall -= a * x.clamp(0.0, 1.0);
                slope += if 0.0 < x && x < 1.0 { self.steps[column] * a * a } else { 0.0 };
            }
            if shortfall.abs() <= tolerance::SUPPORT * size || (change == -*dual && shortfall < 0.0) {
                break;
            }
            *(if shortfall > 0.0 { &mut too_low } else { &mut too_high }) = change;
            let next = (change + shortfall / slope).max(-*dual);
            let is_inside = (too_low < next || too_low == -*dual) && next < too_high;
            change = if is_inside { next } else { f64::midpoint(too_low, too_high) };
        }
        self.free.iter().for_each(|&(column, a)| self.moved[column] += self.steps[column] * a * change);
        *dual += change;
        change != 0.0
    }
}
