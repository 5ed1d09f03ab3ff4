//! Lists and counts as parts of a sentence.

use super::numbers::readable;

/// `items` as a part of a sentence: `a, b and c`.
pub(crate) fn listed(items: &[impl std::fmt::Display]) -> String {
    match &items.iter().map(ToString::to_string).collect::<Vec<_>>()[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        few => few.concat(),
    }
}

/// `count` of `thing`, which takes an s for its plural.
pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{} {thing}{}", readable(count as f64), if count == 1 { "" } else { "s" })
}
