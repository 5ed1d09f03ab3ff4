//! Ids that are probably slips: another spelling of a stop, or what a program wrote for a missing or a long value.

use std::collections::HashMap;

use crate::io::escape::quoted;
use crate::io::table::is_missing;
use crate::model::Stop;

/// Notices of the doubtful ids among `stops`, which `file` first names in `lines`.
pub(crate) fn doubtful_ids(stops: &[Stop], file: &str, lines: &[usize]) -> Vec<String> {
    let ids = || stops.iter().map(|stop| stop.id.as_str()).zip(lines);
    let mut notices = Vec::new();
    let mut seen = HashMap::new();
    let mut twins = ids().filter_map(|(id, line)| Some((seen.insert(folded(id), id)?, id, line)));
    if let Some((first, second, line)) = twins.next() {
        let (first, second) = (quoted(first), quoted(second));
        let more = match twins.count() {
            0 => String::new(),
            count => format!(", as are {count} more such pair(s)"),
        };
        notices.push(format!("{file}, line {line}: {first} and {second} look alike, but are read as two stops{more}"));
    }
    if let Some((id, line)) = ids().find(|(id, _)| id.to_lowercase().contains("e+") && id.parse::<f64>().is_ok()) {
        notices.push(format!(
            "{file}, line {line}: the id {} is in scientific notation, and may have lost digits; save ids as text",
            quoted(id)
        ));
    }
    if let Some((id, line)) = ids().find(|(id, _)| is_missing(id)) {
        notices
            .push(format!("{file}, line {line}: {} is read as a stop, but may stand for a missing value", quoted(id)));
    }
    notices
}

/// An id without the differences of case, spacing, stray punctuation and the spelling of numbers.
pub(crate) fn folded(id: &str) -> String {
    let letters: Vec<char> = id.chars().filter(|letter| !letter.is_whitespace()).flat_map(char::to_lowercase).collect();
    let is_digit = |place: Option<usize>| place.and_then(|place| letters.get(place)).is_some_and(char::is_ascii_digit);
    let text: String = letters.iter().collect();
    if let Some(number) = plain_number(&text) {
        return number;
    }
    // Between digits punctuation tells ids apart, as in 1-11 and 11-1.
    let is_kept = |&(place, letter): &(usize, &char)| {
        letter.is_alphanumeric() || (is_digit(place.checked_sub(1)) && is_digit(Some(place + 1)))
    };
    let kept: String = letters.iter().enumerate().filter(is_kept).map(|(_, letter)| letter).collect();
    if kept.is_empty() { text } else { plain_number(&kept).unwrap_or(kept) }
}

/// The one spelling of `text`, if it is a number.
fn plain_number(text: &str) -> Option<String> {
    let groups = || text.split([',', '\'']);
    let is_grouped = groups().skip(1).all(|group| group.len() == 3);
    let digits = if is_grouped { groups().collect() } else { text.replace(',', ".") };
    // Long ids have more digits than a float holds.
    let whole = digits.strip_suffix(".0").unwrap_or(&digits).parse::<i128>().ok().map(|whole| whole.to_string());
    whole.or_else(|| digits.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number.to_string()))
}

/// The end of a message about the unknown stop `wanted`, which names the most similar one.
pub(crate) fn suggestion(stops: &[Stop], wanted: &str) -> String {
    const LIKELY: f64 = 0.35;
    // Comparing takes time in the product of the lengths.
    let opening = |text: &str| folded(text).chars().take(40).collect::<String>();
    let wanted = opening(wanted);
    let likeness = |text: &String| strsim::normalized_damerau_levenshtein(&wanted, &opening(text));
    let scored = stops.iter().map(|stop| (stop.name.iter().map(likeness).fold(likeness(&stop.id), f64::max), stop));
    match scored.rev().max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((score, Stop { id, name: Some(name), .. })) if score >= LIKELY => {
            format!("; did you mean {} ({})?", quoted(id), quoted(name))
        }
        Some((score, stop)) if score >= LIKELY => format!("; did you mean {}?", quoted(&stop.id)),
        Some((_, stop)) => format!("; the nearest id is {}", quoted(&stop.id)),
        None => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::folded;

    #[test]
    fn spellings_of_one_id_fold_alike() {
        for number in ["1e+05", "1.00E+05", "100000.0", "100,000", "100 000", "0100000", "100000.", "'100000"] {
            assert_eq!(folded(number), "100000", "{number}");
        }
        for name in ["St. Mary", "st mary", "St-Mary.", "(St Mary)"] {
            assert_eq!(folded(name), "stmary", "{name}");
        }
    }

    #[test]
    fn different_ids_stay_apart() {
        for (one, other) in
            [("1-11", "11-1"), ("1.1", "11"), ("-1", "1"), ("9007199254740993", "9007199254740992"), ("+", "*")]
        {
            assert_ne!(folded(one), folded(other));
        }
    }
}
