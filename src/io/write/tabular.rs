//! One table as aligned text, Markdown, LaTeX or CSV. Users' text stays text in each.

use unicode_truncate::{Alignment, UnicodeTruncateStr};
use unicode_width::UnicodeWidthStr;

use crate::io::escape::{csv_field, printable};
use crate::model::numbers::{figure, percent, readable, rounded};

/// A heading, and how to get its cell from a row.
pub(crate) type Column<'a, Item> = (&'a str, &'a dyn Fn(&Item) -> Cell);

pub(crate) enum Cell {
    Text(String),
    /// A value, and the decimals that people are shown. CSV gets all of them.
    Number(Option<f64>, usize),
    /// A value that people are shown in full, but for the noise of summing.
    Figure(f64),
    /// Values that people are shown rounded: an amount, a share of 1, and a length on the ground.
    Amount(f64),
    Share(f64),
    Metres(f64),
    /// Words that stand for a number, and are aligned like one.
    Words(String),
}

impl Cell {
    pub const EMPTY: Self = Self::Number(None, 0);

    pub fn count(count: usize) -> Self {
        Self::Number(Some(count as f64), 0)
    }

    pub fn percent(share: Option<f64>) -> Self {
        Self::Number(share.map(|share| 100.0 * share), 2)
    }

    /// Empty if `value` is not finite.
    pub fn figure(value: f64) -> Self {
        if value.is_finite() { Self::Figure(value) } else { Self::EMPTY }
    }

    /// Empty if `value` is not finite.
    pub fn decimals(value: f64, decimals: usize) -> Self {
        Self::Number(value.is_finite().then_some(value), decimals)
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Text(text) | Self::Words(text) => printable(text).into_owned(),
            Self::Amount(value) => readable(*value),
            Self::Share(share) => percent(*share),
            Self::Metres(metres) if *metres < 999.5 => format!("{metres:.0} m"),
            Self::Metres(metres) => format!("{} km", rounded(metres / 1000.0, 3)),
            // It would show as -0.00.
            Self::Number(Some(value), decimals) if value.abs() < 0.5 / 10f64.powi(*decimals as i32) => {
                format!("{:.decimals$}", 0.0)
            }
            Self::Number(Some(value), decimals) => format!("{value:.decimals$}"),
            Self::Number(None, _) => "-".to_owned(),
            Self::Figure(value) => figure(*value),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// Columns of text are aligned left, and those with numbers right.
pub(crate) struct Table {
    /// The headings, then the rows.
    lines: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl AsRef<str>>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self {
            lines: std::iter::once(headings.into_iter().map(|heading| heading.as_ref().into()).collect())
                .chain(rows)
                .collect(),
        }
    }

    pub fn of_columns<Item>(rows: &[Item], columns: &[Column<'_, Item>]) -> Self {
        let cells = |row: &Item| columns.iter().map(|(_, cell)| cell(row)).collect();
        Self::new(columns.iter().map(|&(heading, _)| heading), rows.iter().map(cells))
    }

    /// Adds a column, unless the table has one with this `heading`.
    pub fn push_column(&mut self, heading: &str, cells: impl IntoIterator<Item = Cell>) {
        if !self.lines[0].iter().any(|cell| matches!(cell, Cell::Text(text) if text == heading)) {
            self.lines
                .iter_mut()
                .zip([heading.into()].into_iter().chain(cells))
                .for_each(|(line, cell)| line.push(cell));
        }
    }

    /// The headings, and then the rows.
    pub fn lines(&self) -> &[Vec<Cell>] {
        &self.lines
    }

    /// Only its first `count` rows.
    pub fn first(mut self, count: usize) -> Self {
        self.lines.truncate(count.saturating_add(1));
        self
    }

    /// Adds the rows of a table with the same headings.
    pub fn followed_by(mut self, other: Self) -> Self {
        self.lines.extend(other.lines.into_iter().skip(1));
        self
    }

    pub fn row_count(&self) -> usize {
        self.lines.len() - 1
    }

    pub fn is_text(&self, column: usize) -> bool {
        self.lines.iter().all(|line| matches!(line[column], Cell::Text(_)))
    }

    fn padded(&self, show: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
        let mut lines: Vec<Vec<String>> = self.lines.iter().map(|line| line.iter().map(&show).collect()).collect();
        for column in 0..lines[0].len() {
            let width = lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
            let side = if self.is_text(column) { Alignment::Left } else { Alignment::Right };
            for cell in lines.iter_mut().map(|line| &mut line[column]) {
                *cell = cell.unicode_pad(width, side, false).into_owned();
            }
        }
        lines
    }

    pub fn text(&self) -> String {
        self.padded(Cell::shown).iter().map(|line| line.join("  ").trim_end().to_owned() + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.padded(|cell| markdown_text(&cell.shown()));
        let rule = |(column, heading): (usize, &String)| {
            "-".repeat(heading.width().max(2) - 1) + if self.is_text(column) { "-" } else { ":" }
        };
        lines.insert(1, lines[0].iter().enumerate().map(rule).collect());
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    /// A `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let columns: String =
            (0..self.lines[0].len()).map(|column| if self.is_text(column) { 'l' } else { 'r' }).collect();
        let lines = self.padded(|cell| latex_text(&cell.shown()));
        let mut lines: Vec<String> = lines.iter().map(|line| line.join(" & ") + " \\\\\n").collect();
        lines.insert(1, "\\hline\n".to_owned());
        format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n\\end{{tabular}}\n", lines.concat())
    }

    pub fn csv(&self) -> String {
        let field = |cell: &Cell| match cell {
            Cell::Text(text) | Cell::Words(text) => csv_field(text).into_owned(),
            Cell::Number(Some(value), _)
            | Cell::Figure(value)
            | Cell::Amount(value)
            | Cell::Share(value)
            | Cell::Metres(value) => value.to_string(),
            Cell::Number(None, _) => String::new(),
        };
        self.lines.iter().map(|line| line.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
    }
}

/// `text` with nothing left that Markdown would act on within a line.
pub(crate) fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for sign in printable(text).chars() {
        if "\\|*_`<[&~".contains(sign) {
            escaped.push('\\');
        }
        escaped.push(sign);
    }
    escaped
}

/// `text` with nothing left that LaTeX would act on.
fn latex_text(text: &str) -> String {
    let escaped = |sign: char| match sign {
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '<' | '>' | '|' => format!("${sign}$"),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{sign}"),
        // At the start of a row, these would belong to the line break before it.
        '[' | '*' => format!("{{{sign}}}"),
        _ => sign.to_string(),
    };
    // Two hyphens would become a dash.
    text.chars().map(escaped).collect::<String>().replace("--", "-{}-")
}
