//! The verdicts as Markdown, and the whole study as one HTML page that needs no other file.

use askama::Template;

use super::figures::Figure;
use super::verdicts::Verdict;
use crate::io::tabular::Table;
use crate::plot::HtmlTable;

#[derive(Template)]
#[template(path = "study.html")]
struct Page<'a> {
    method: &'a str,
    verdicts: HtmlTable,
    figures: &'a [Figure],
}

fn table(verdicts: &[Verdict]) -> Table {
    Table::of_columns(
        verdicts,
        &[
            ("Figure", &|row| row.figure.into()),
            ("Claim", &|row| row.claim.into()),
            ("Measured", &|row| row.measured.as_str().into()),
            ("Verdict", &|row| row.verdict.into()),
        ],
    )
}

pub(super) fn markdown(method: &str, verdicts: &[Verdict]) -> String {
    format!("{method}\n\n{}", table(verdicts).markdown())
}

pub(super) fn html(method: &str, verdicts: &[Verdict], figures: &[Figure]) -> String {
    Page { method, verdicts: table(verdicts).into(), figures }.to_string()
}
