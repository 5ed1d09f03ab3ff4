//! Numbers as people write them: `2.5`, `2,5`, `1,234.5`, `1.234,5`, `1 234`.

use crate::io::escape::quoted;
use crate::model::option_names::option;

/// What separates the whole part of a number from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "commands", derive(clap::ValueEnum))]
pub enum Decimal {
    /// As in 2.5
    Point,
    /// As in 2,5
    Comma,
}

/// What a cell can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    NoNumber,
    /// The same under either decimal mark.
    Plain(f64),
    /// A number under this mark only.
    Only(Decimal, f64),
    /// `1,234` or `1.234`: the values under a decimal point and under a decimal comma.
    Either {
        point: f64,
        comma: f64,
    },
}

impl Reading {
    pub fn of(cell: &str) -> Self {
        match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
            (None, None) => Self::NoNumber,
            (Some(value), None) => Self::Only(Decimal::Point, value),
            (None, Some(value)) => Self::Only(Decimal::Comma, value),
            (Some(point), Some(comma)) if point == comma => Self::Plain(point),
            (Some(point), Some(comma)) => Self::Either { point, comma },
        }
    }
}

/// The finite number in `cell`, which a message calls `what`. A value such as `1,234` goes by the `stated` mark, or else by
/// the one that other values have `shown`. Failing both, `1.234` goes by the `usual` one.
pub(crate) fn number_in_text<'a>(
    cell: &str,
    what: &str,
    stated: Option<Decimal>,
    shown: impl FnOnce() -> &'a [Decimal],
    usual: Option<Decimal>,
) -> Result<f64, String> {
    let refuse = |reason: &str| Err(format!("the {what} {} {reason}", quoted(cell)));
    match Reading::of(cell) {
        Reading::Plain(value) => Ok(value),
        Reading::Only(mark, value) if stated.is_none_or(|stated| stated == mark) => Ok(value),
        Reading::Only(..) => refuse(&format!("does not have the decimal mark that {} names", option("decimal"))),
        Reading::NoNumber => refuse("is no number; write it like 12 or 2.5, without a unit"),
        Reading::Either { point, comma } => {
            let mark = stated.or_else(|| match shown() {
                [] => usual.filter(|_| cell.contains('.')),
                [only] => Some(*only),
                _ => None,
            });
            match mark {
                Some(Decimal::Point) => Ok(point),
                Some(Decimal::Comma) => Ok(comma),
                None => refuse(&format!(
                    "is ambiguous: it is {point} with a decimal point, and {comma} with a decimal comma; give {} as point or comma",
                    option("decimal")
                )),
            }
        }
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    Reading::of(cell) != Reading::NoNumber
}

/// The finite value of `cell` under one decimal mark. Thousands must be set apart in proper groups of three.
fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| value + 0.0);
    if (decimal == Decimal::Point || !cell.contains('.'))
        && let Some(value) = finite(cell)
    {
        return Some(value);
    }
    let (sign, digits) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => ("-", digits),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let is_gap =
        |letter: char| letter == other || matches!(letter, ' ' | '\'' | '’' | '\u{a0}' | '\u{2009}' | '\u{202f}');
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.split(is_gap);
    let first = groups.next()?;
    let may_be_grouped = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if !(all_digits(first) && groups.all(|group| may_be_grouped && group.len() == 3 && all_digits(group))) {
        return None;
    }
    finite(&format!("{sign}{}.{fraction}", whole.replace(is_gap, "")))
}
