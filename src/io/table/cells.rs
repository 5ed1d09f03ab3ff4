//! Reads the values of a row as names, amounts and flags, be it a row of a table or a feature of a map.

use std::borrow::Cow;

use crate::io::escape::quoted;
use crate::model::limits::MAX_VALUE;
use crate::model::{Error, Result};

/// Its methods take a column, and what to call that column in a message.
pub(crate) trait Cells {
    fn error(&self, message: String) -> Error;

    fn content(&self, column: usize) -> Cow<'_, str>;

    /// Whether the row has a value there.
    fn has(&self, column: usize) -> bool;

    /// A name that may be missing.
    fn name(&self, column: Option<usize>, what: &str) -> Result<Option<Cow<'_, str>>>;

    /// A finite number.
    fn number(&self, column: usize, what: &str) -> Result<f64>;

    /// `column`, if there is one and this row has a value there.
    fn filled(&self, column: Option<usize>) -> Option<usize> {
        column.filter(|&column| self.has(column))
    }

    /// A length, a cost or a demand.
    fn amount(&self, column: usize, what: &str) -> Result<f64> {
        match self.number(column, what)? {
            value if (0.0..=MAX_VALUE).contains(&value) => Ok(value),
            _ => Err(self.error(out_of_range(what, &self.content(column)))),
        }
    }

    /// The same for an amount that may be negative.
    fn signed_amount(&self, column: usize, what: &str) -> Result<f64> {
        match self.number(column, what)? {
            value if value.abs() <= MAX_VALUE => Ok(value + 0.0),
            _ => Err(self.error(format!(
                "the {what} is {}; give a number within ±{MAX_VALUE:e}",
                quoted(&self.content(column))
            ))),
        }
    }

    /// Yes or no.
    fn flag(&self, column: usize, what: &str) -> Result<bool> {
        let text = self.content(column);
        flag_in(&text).ok_or_else(|| self.error(format!("{what} is {}; write 1 or 0, yes or no", quoted(&text))))
    }
}

/// Whether `text` says yes; `None` if it says neither that nor no.
pub(crate) fn flag_in(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "true" | "t" | "yes" | "y" | "x" | "ja" | "wahr" | "oui" | "vrai" => Some(true),
        "0" | "0.0" | "0,0" | "false" | "f" | "no" | "n" | "nein" | "falsch" | "non" | "faux" => Some(false),
        _ => None,
    }
}

pub(crate) fn out_of_range(what: &str, value: &str) -> String {
    format!("the {what} is {}; give a number from 0 to {MAX_VALUE:e}", quoted(value))
}
