//! Numbers as text.

use gorg_cuts::TOLERANCE;

const FIGURE_DIGITS: usize = 7;

/// `value` to `digits` significant digits, trailing zeros included. A whole part of modest length stays intact.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    if !value.is_finite() {
        return value.to_string();
    }
    let magnitude = value.abs().log10().floor() as i32;
    let max_whole_digits = if digits < FIGURE_DIGITS { 9 } else { 15 };
    if (-4..max_whole_digits).contains(&magnitude) {
        format!("{value:.*}", (digits as i32 - 1 - magnitude).max(0) as usize)
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

/// [`significant`] without trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let text = significant(value, digits);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if mantissa.contains('.') {
        mantissa.trim_end_matches('0').trim_end_matches('.').to_owned() + exponent
    } else {
        text
    }
}

/// `value` in a message or a summary. Seven digits tell apart what the usual gap does.
pub(crate) fn figure(value: f64) -> String {
    rounded(value, FIGURE_DIGITS)
}

/// The least [`figure`] that is enough as a budget for `cost`.
pub(crate) fn figure_that_pays(cost: f64) -> String {
    if cost == 0.0 {
        return figure(cost);
    }
    let last_digit = 10f64.powi(cost.log10().floor() as i32 + 1 - FIGURE_DIGITS as i32);
    figure((cost / (1.0 + TOLERANCE / 2.0) / last_digit).ceil() * last_digit)
}

/// A budget in a message that holds it against another. Eleven digits hide the noise of summing, and stay within a
/// budget's tolerance.
pub(crate) fn within_tolerance(budget: f64) -> String {
    rounded(budget, 11)
}

/// `value` as people read it: three or four digits, with thousands marked or named.
pub(crate) fn readable(value: f64) -> String {
    const NAMES: [(f64, &str); 3] = [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")];
    let whole = value.round();
    match NAMES.into_iter().find(|&(unit, _)| whole >= unit) {
        _ if !(1000.0..1e15).contains(&whole) => rounded(value, 4),
        Some((unit, name)) => format!("{} {name}", rounded(value / unit, 4)),
        None => format!("{},{:03}", whole as u64 / 1000, whole as u64 % 1000),
    }
}

/// A share in per cent, with one decimal, or two digits if it is small.
pub(crate) fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    if percent.abs() < 1.0 { format!("{} %", rounded(percent, 2)) } else { format!("{percent:.1} %") }
}

/// [`percent`] of a bound, which must not be rounded down.
pub(crate) fn percent_at_most(share: f64) -> String {
    let last_digit = if share < 0.01 { 10f64.powf(share.log10().floor() - 1.0) } else { 0.001 };
    percent(if share > 0.0 { (share * (1.0 - TOLERANCE) / last_digit).ceil() * last_digit } else { share })
}

/// The fewest digits that read back as exactly `value`.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let cases = [(0.1 + 0.2, "0.3"), (161560.0, "161560"), (1.23456, "1.235"), (2e12, "2e12"), (1.5e-7, "1.5e-7")];
        for (value, text) in cases {
            assert_eq!(rounded(value, 4), text);
        }
        assert_eq!([figure(7.856e10), figure(0.1 + 0.2), figure(1e20)], ["78560000000", "0.3", "1e20"]);
        assert_eq!([significant(2.5, 4), exact(0.1 + 0.2)], ["2.500", "0.30000000000000004"]);
        assert_eq!([figure(55.199999999999996), figure(8.2962962963)], ["55.2", "8.296296"]);
        assert_eq!([0.0, 0.1 + 0.2, 24.128241].map(figure_that_pays), ["0", "0.3", "24.12825"]);
        let amounts = [0.0, 12.3456, 999.96, 37040.2, 999_999.7, 7.8472e10, 3e20];
        assert_eq!(amounts.map(readable), ["0", "12.35", "1,000", "37,040", "1 million", "78.47 billion", "3e20"]);
        assert_eq!([0.0, 0.00534, 0.146].map(percent), ["0 %", "0.53 %", "14.6 %"]);
        assert_eq!([0.0, 0.00534, 0.1461, 0.25].map(percent_at_most), ["0 %", "0.54 %", "14.7 %", "25.0 %"]);
    }
}
