//! The relative errors that rounding in double precision may cause.

/// Two sums of the same terms in another order agree to this, for up to some thousands of terms.
pub const SUM: f64 = 1e-12;
/// Values that a few dozen operations produced, such as the lengths of two paths, tie to this.
pub const TIE: f64 = 1e-14;
