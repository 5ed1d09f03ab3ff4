//! What an instance's numbers count. Units are only shown, and convert nothing.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::model::numbers::readable;
use crate::model::{Error, Instance, Result};

/// The names of an instance's units, for sentences, tables and pages.
///
/// ```
/// let units: gorg::Units = "length=minutes,cost=million €".parse()?;
/// assert_eq!((units.cost.as_deref(), units.demand), (Some("million €"), None));
/// # Ok::<(), gorg::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// Such as `minutes`.
    pub length: Option<String>,
    /// Such as `million €`.
    pub cost: Option<String>,
    /// Such as `trips a day`.
    pub demand: Option<String>,
}

#[derive(Clone, Copy)]
pub(crate) enum Quantity {
    Length,
    Cost,
    Demand,
    /// Demand times length.
    Travel,
}

impl Units {
    /// What total travel is the product of.
    pub(crate) fn factors_of_travel(&self) -> [&str; 2] {
        [self.demand.as_deref().unwrap_or("passengers"), self.length.as_deref().unwrap_or("length")]
    }

    pub(crate) fn of(&self, quantity: Quantity) -> Option<String> {
        match quantity {
            Quantity::Length => self.length.clone(),
            Quantity::Cost => self.cost.clone(),
            Quantity::Demand => self.demand.clone(),
            Quantity::Travel => self.length.as_ref().map(|_| self.factors_of_travel().join(" × ")),
        }
    }

    /// `text` with the unit in brackets, if there is one.
    pub(crate) fn heading(&self, text: &str, quantity: Quantity) -> String {
        self.of(quantity).map_or_else(|| text.to_owned(), |unit| format!("{text} ({unit})"))
    }

    pub(crate) fn amount(&self, value: f64, quantity: Quantity) -> String {
        self.of(quantity).map_or_else(|| readable(value), |unit| format!("{} {unit}", readable(value)))
    }

    /// These, and those of `others` where these name none.
    pub(crate) fn or(self, others: Self) -> Self {
        Self {
            length: self.length.or(others.length),
            cost: self.cost.or(others.cost),
            demand: self.demand.or(others.demand),
        }
    }
}

/// A list such as `length=minutes,cost=million €`. Without their keys, the units come in the order of the fields.
impl FromStr for Units {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        const KEYS: [&str; 3] = ["length", "cost", "demand"];
        let unclear = || {
            Error::invalid(format!(
                "the units are '{text}'; write them like 'length=minutes,cost=million €,demand=trips a day'"
            ))
        };
        let mut units: [Option<String>; 3] = Default::default();
        for (place, item) in text.split(',').enumerate() {
            let (place, unit) = match item.split_once('=') {
                Some((key, unit)) => (KEYS.iter().position(|&known| known == key.trim()).ok_or_else(unclear)?, unit),
                None => (place, item),
            };
            let slot = units.get_mut(place).filter(|slot| slot.is_none()).ok_or_else(unclear)?;
            *slot = Some(unit.trim().to_owned()).filter(|unit| !unit.is_empty());
        }
        let [length, cost, demand] = units;
        Ok(Self { length, cost, demand })
    }
}

impl Instance {
    /// What pages and pictures are headed by: the title that it was read with, or else its name.
    pub fn title(&self) -> &str {
        self.title.as_deref().unwrap_or(&self.name)
    }

    /// What its numbers count, as far as that was said.
    pub fn units(&self) -> &Units {
        &self.units
    }
}
