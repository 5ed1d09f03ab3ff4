//! The tables that the page's script reacts to.

use crate::io::tabular::Table;

/// A table whose rows can be chosen. `kind` tells the script what they are.
pub(super) fn chooser(kind: &str, table: &Table) -> String {
    format!("<div class=\"chooser {kind}\" tabindex=\"0\">\n{}</div>\n", table.html())
}
