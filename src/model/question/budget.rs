//! The ways to state a budget.

use std::fmt;
use std::str::FromStr;

use crate::model::{Error, Result};

/// The most that a design may cost to build.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// `248.3`: in the unit of the links' costs.
    Amount(f64),
    /// `60%`: of the cost of all links.
    Percent(f64),
    /// `1.25mst`: times the cost of a minimum spanning tree.
    Mst(f64),
    /// `1.5star`: times the cost of all spokes of an orb-web.
    Star(f64),
    /// `spanner:1.5`: the cost of the lightest spanner of that stretch.
    Spanner(f64),
    /// `1.1min`: times the least budget that serves the demand, or the cost of the cheapest such design found.
    Min(f64),
    /// `unlimited`: for a solve with a [price](crate::Options::price).
    Unlimited,
}

impl Budget {
    pub(crate) fn checked(self) -> Result<Self> {
        let (number, minimum) = match self {
            Self::Amount(number)
            | Self::Percent(number)
            | Self::Mst(number)
            | Self::Star(number)
            | Self::Min(number) => (number, 0.0),
            Self::Spanner(stretch) => (stretch, 1.0),
            Self::Unlimited => return Ok(self),
        };
        if number.is_finite() && number >= minimum {
            Ok(self)
        } else {
            Err(Error::invalid(format!("the budget is {self}; its number must be finite and at least {minimum}")))
        }
    }
}

impl FromStr for Budget {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().to_lowercase();
        let number = |digits: Option<&str>| digits?.trim().parse::<f64>().ok();
        let multiple = |unit: &str| if word == unit { Some(1.0) } else { number(word.strip_suffix(unit)) };
        number(Some(&word))
            .map(Self::Amount)
            .or_else(|| number(word.strip_suffix('%')).map(Self::Percent))
            .or_else(|| (word == "unlimited").then_some(Self::Unlimited))
            .or_else(|| multiple("mst").map(Self::Mst))
            .or_else(|| multiple("min").map(Self::Min))
            .or_else(|| multiple("star").map(Self::Star))
            .or_else(|| number(word.strip_prefix("spanner:")).map(Self::Spanner))
            .ok_or_else(|| {
                Error::invalid(format!(
                    "'{text}' is no budget; write it like 248.3, 60%, 1.25mst, 1.1min, 1.5star or spanner:1.5"
                ))
            })?
            .checked()
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Amount(amount) => write!(f, "{amount}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
            Self::Mst(factor) => write!(f, "{factor}mst"),
            Self::Min(factor) => write!(f, "{factor}min"),
            Self::Star(factor) => write!(f, "{factor}star"),
            Self::Spanner(stretch) => write!(f, "spanner:{stretch}"),
            Self::Unlimited => f.write_str("unlimited"),
        }
    }
}
