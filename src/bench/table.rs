//! One table as aligned text, Markdown or CSV.

use crate::io::text::{csv_field, printable};

pub(super) enum Cell {
    Text(String),
    /// A value, and the decimals that people are shown. CSV gets all of them.
    Number(Option<f64>, usize),
}

impl Cell {
    pub fn count(count: usize) -> Self {
        Self::Number(Some(count as f64), 0)
    }

    pub fn percent(share: Option<f64>) -> Self {
        Self::Number(share.map(|share| 100.0 * share), 2)
    }

    fn shown(&self) -> String {
        match self {
            Self::Text(text) => printable(text).into_owned(),
            // Rounding noise would show as -0.00.
            Self::Number(Some(value), decimals) if value.abs() < 1e-6 => format!("{:.decimals$}", 0.0),
            Self::Number(Some(value), decimals) => format!("{value:.decimals$}"),
            Self::Number(None, _) => "-".to_owned(),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// The first column names the row, and is the only one aligned left.
pub(super) struct Table {
    /// The headings, then the rows.
    lines: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new<'a>(headings: impl IntoIterator<Item = &'a str>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { lines: std::iter::once(headings.into_iter().map(Cell::from).collect()).chain(rows).collect() }
    }

    fn padded(&self, show: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
        let mut lines: Vec<Vec<String>> = self.lines.iter().map(|line| line.iter().map(&show).collect()).collect();
        for column in 0..lines[0].len() {
            let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
            for cell in lines.iter_mut().map(|line| &mut line[column]) {
                *cell = if column == 0 { format!("{cell:width$}") } else { format!("{cell:>width$}") };
            }
        }
        lines
    }

    pub fn text(&self) -> String {
        self.padded(Cell::shown).iter().map(|line| line.join("  ") + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.padded(|cell| markdown_text(&cell.shown()));
        let rule = |(column, heading): (usize, &String)| {
            "-".repeat(heading.chars().count().max(2) - 1) + if column == 0 { "-" } else { ":" }
        };
        lines.insert(1, lines[0].iter().enumerate().map(rule).collect());
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    pub fn csv(&self) -> String {
        let field = |cell: &Cell| match cell {
            Cell::Text(text) => csv_field(text).into_owned(),
            Cell::Number(value, _) => value.map_or(String::new(), |value| value.to_string()),
        };
        self.lines.iter().map(|line| line.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
    }
}

/// `text` with nothing left that Markdown would act on within a line.
pub(super) fn markdown_text(text: &str) -> String {
    let escaped = |sign: char| "\\|*_`<[&~".contains(sign).then_some('\\').into_iter().chain([sign]);
    printable(text).chars().flat_map(escaped).collect()
}
