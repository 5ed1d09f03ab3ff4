//! Brings numbers to the sizes that HiGHS's absolute tolerances are made for. Powers of two lose no digits.

/// The power of two that takes `value` to the middle of `range`; 1 if it lies within already, or is 0.
pub(super) fn scale_into(value: f64, [low, high]: [f64; 2]) -> f64 {
    if (low..=high).contains(&value) || !value.is_normal() {
        return 1.0;
    }
    2f64.powi(((low * high).sqrt().log2() - value.log2()).clamp(-1000.0, 1000.0) as i32)
}
