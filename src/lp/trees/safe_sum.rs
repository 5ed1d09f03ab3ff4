//! A sum that rounding cannot make too large.

/// The share of the terms' sizes that is taken off. An addition in double precision errs by at most 1.2e-16 of its
/// result, and no term of the bound has passed through more than a few million.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
pub(super) struct SafeSum {
    sum: f64,
    size: f64,
}

impl SafeSum {
    #[inline(always)]
    pub fn add(&mut self, term: f64) {
        self.sum += term;
        self.allow_for(term);
    }

    /// For a number that has gone into a term, and may have cancelled there.
    #[inline(always)]
    pub fn allow_for(&mut self, number: f64) {
        self.size += number.abs();
    }

    pub fn rounded(self) -> f64 {
        self.sum
    }

    /// `None` after an overflow.
    pub fn at_least(self) -> Option<f64> {
        self.size.is_finite().then_some(self.sum - MARGIN * self.size)
    }
}
