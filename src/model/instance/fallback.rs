//! What passengers travel who go another way.

use std::fmt;
use std::str::FromStr;

use super::limits::MAX_VALUE;
use crate::model::{Error, Instance, Result};

/// What a passenger travels at most, by driving or staying at home. A pair with a fallback need not be connected.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fallback {
    /// `500`: in the unit of the links' lengths.
    Amount(f64),
    /// `1.5x`: times the pair's distance if everything were built. A pair that no links join gets none.
    Multiple(f64),
}

impl Fallback {
    fn checked(self) -> Result<Self> {
        let (Self::Amount(number) | Self::Multiple(number)) = self;
        if (0.0..=MAX_VALUE).contains(&number) {
            Ok(self)
        } else {
            Err(Error::invalid(format!("the fallback is {self}; its number must be from 0 to {MAX_VALUE:e}")))
        }
    }
}

impl FromStr for Fallback {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |digits: &str| digits.trim().parse::<f64>().ok();
        let multiple = || text.trim().strip_suffix(['x', 'X', '×']).and_then(number).map(Self::Multiple);
        let unclear =
            || Error::invalid(format!("'{text}' is no fallback; write a length like 500, or a multiple like 1.5x"));
        number(text).map(Self::Amount).or_else(multiple).ok_or_else(unclear)?.checked()
    }
}

impl fmt::Display for Fallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Amount(amount) => write!(f, "{amount}"),
            Self::Multiple(factor) => write!(f, "{factor}x"),
        }
    }
}

impl Instance {
    /// The same instance, in which each pair that has no fallback gets this one.
    ///
    /// ```
    /// use gorg::{Design, Fallback, Instance};
    ///
    /// let town = Instance::builder().link("Mill", "Market", 2.0).demand("Mill", "Market", 10.0).build()?;
    /// let town = town.with_fallback(Fallback::Multiple(1.5))?;
    /// assert_eq!(town.evaluate(&Design::with_links(&town, [])).routing_cost, 30.0);
    /// # Ok::<(), gorg::Error>(())
    /// ```
    pub fn with_fallback(mut self, fallback: Fallback) -> Result<Self> {
        let amounts = match fallback.checked()? {
            Fallback::Amount(amount) => vec![amount; self.demand.len()],
            Fallback::Multiple(factor) => {
                self.fallback_multiple.get_or_insert(factor);
                let times = |&distance: &f64| if distance.is_finite() { factor * distance } else { distance };
                self.least_distances().iter().map(times).collect()
            }
        };
        for (pair, amount) in self.demand.iter_mut().zip(amounts).filter(|(pair, _)| pair.needs_route()) {
            pair.fallback = amount + 0.0;
        }
        let least_distances = std::mem::take(&mut self.lookup).least_distances;
        self.lookup.least_distances = least_distances;
        Ok(self)
    }

    pub(crate) fn has_fallbacks(&self) -> bool {
        self.demand.iter().any(|pair| !pair.needs_route())
    }
}
