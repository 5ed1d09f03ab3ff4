//! How a message names an option.
//!
//! A program sets the field `demand_file`, and the command's user types a flag. Messages name the field, unless the
//! process is the command.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static NAMES_FLAGS: AtomicBool = AtomicBool::new(false);

/// Makes all later messages of this process name flags.
pub(crate) fn name_flags() {
    NAMES_FLAGS.store(true, Relaxed);
}

/// The option whose field is called `field`.
pub(crate) fn option(field: &str) -> String {
    if NAMES_FLAGS.load(Relaxed) { flag(field) } else { format!("`{field}`") }
}

/// That option, set to `value`.
pub(crate) fn option_set_to(field: &str, value: impl Display) -> String {
    if NAMES_FLAGS.load(Relaxed) { format!("{} {value}", flag(field)) } else { format!("`{field}: {value}`") }
}

fn flag(field: &str) -> String {
    let name = match field {
        // The flag is repeated, and so singular.
        "columns" => "column",
        // `use` cannot be the name of a field.
        "allowed_use" => "use",
        _ => field,
    };
    format!("--{}", name.replace('_', "-"))
}

/// `message` without the clauses that name an option, for readers who will not run gorg. `None` if none is left.
pub(crate) fn without_options(message: &str) -> Option<String> {
    let is_option = |word: &str| {
        let word = word.trim_start_matches('(');
        word.strip_prefix("--").or(word.strip_prefix('`')).is_some_and(|name| name.starts_with(char::is_lowercase))
    };
    let clauses: Vec<&str> = message.split("; ").filter(|clause| !clause.split(' ').any(is_option)).collect();
    let kept = clauses.join("; ");
    let stop = if message.ends_with('.') && !kept.ends_with('.') { "." } else { "" };
    (!clauses.is_empty()).then(|| kept + stop)
}
