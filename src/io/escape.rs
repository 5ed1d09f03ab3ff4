//! Escapes users' text for messages, and for the formats that gorg writes.

use std::borrow::Cow;

/// What R, pandas, spreadsheets and databases write where there is no value.
pub(super) const MISSING_VALUES: [&str; 11] =
    ["NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", "(null)", "None", "\\N"];

/// Whether a spreadsheet would run `text`, once leading apostrophes are set aside.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
}

/// `text` as one complete CSV field, quoted where needed. An apostrophe keeps a spreadsheet from running it.
pub(crate) fn csv_field(text: &str) -> Cow<'_, str> {
    let is_negative_number = text.strip_prefix('-').is_some_and(|rest| rest.parse::<u64>().is_ok());
    let guard = if is_formula(text) && !is_negative_number { "'" } else { "" };
    if text.contains([',', ';', '"', '#', '\t', '\n', '\r']) || MISSING_VALUES.contains(&text) {
        format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
    } else if guard.is_empty() {
        text.into()
    } else {
        format!("{guard}{text}").into()
    }
}

/// Takes off the apostrophe that [`csv_field`] puts before a formula.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}

/// `text` for an element or attribute of XML or HTML. What XML cannot hold becomes a space.
pub(crate) fn xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in printable(text).chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// `text` as one field of a LinTim file. That format has no quoting, so `;`, `#` and `"` give way to look-alikes.
pub(crate) fn lintim(text: &str) -> String {
    let field = printable(text).trim().replace(';', ",").replace('#', "\u{ff03}").replace('"', "\u{201d}");
    if is_formula(&field) { format!("'{field}") } else { field }
}

/// `text` on one line, with spaces for the control characters that a terminal would obey.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_unfit = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    if text.contains(is_unfit) { text.replace(is_unfit, " ").into() } else { text.into() }
}

/// A user's value for a message: in quotes, and cut short if long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("'{}…'", printable(&text[..end])),
        None => format!("'{}'", printable(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AWKWARD: [&str; 7] = ["=SUM(A1)", "'=1", " @x", "-1+2", "<a href=\"x\">&'", "a;b # c", "tab\tbell\u{7}\n"];

    #[test]
    fn csv_fields_are_no_formulas_and_read_back() {
        for text in AWKWARD {
            let line = csv_field(text).into_owned();
            let record =
                csv::ReaderBuilder::new().has_headers(false).from_reader(line.as_bytes()).into_records().next();
            let record = record.unwrap().unwrap();
            assert!(!record[0].trim_start().starts_with(['=', '+', '-', '@']));
            assert_eq!((record.len(), unguarded(&record[0])), (1, text));
        }
    }

    #[test]
    fn xml_stays_text() {
        for text in AWKWARD {
            let document = format!("<t a=\"{0}\">{0}</t>", xml(text));
            assert_eq!(roxmltree::Document::parse(&document).unwrap().root_element().text(), Some(&*printable(text)));
        }
    }

    #[test]
    fn lintim_fields_stay_one_field() {
        assert!(AWKWARD.iter().map(|text| lintim(text)).all(|field| !field.contains([';', '#', '"', '\n'])));
    }
}
