//! The report page's tables, each under its heading.

use askama::Template;
use askama::filters::HtmlSafe;

use crate::io::summary::Summary;
use crate::io::tabular::Table;
use crate::model::phrases::counted;

/// A longer list gets a search box.
const SHORT_LIST: usize = 12;
/// The map and the workbook have all origins.
pub(super) const MAX_ORIGINS: usize = 1000;

#[derive(Template)]
#[template(path = "table.html")]
pub(crate) struct HtmlTable {
    table: Table,
    is_number: Vec<bool>,
}

impl HtmlSafe for HtmlTable {}

impl From<Table> for HtmlTable {
    fn from(table: Table) -> Self {
        Self { is_number: (0..table.lines()[0].len()).map(|column| !table.is_text(column)).collect(), table }
    }
}

impl HtmlTable {
    fn is_long(&self) -> bool {
        self.table.row_count() > SHORT_LIST
    }
}

#[derive(Template)]
#[template(path = "report/section.html")]
pub(super) struct Section {
    title: String,
    hint: &'static str,
    /// Each with what the script takes its rows for. Without that, they cannot be chosen.
    tables: Vec<(&'static str, HtmlTable)>,
}

impl HtmlSafe for Section {}

impl Section {
    /// `None` if the table has no row.
    pub fn new(title: &str, hint: &'static str, kind: &'static str, table: Table) -> Option<Self> {
        (table.row_count() > 0).then(|| Self { title: title.to_owned(), hint, tables: vec![(kind, table.into())] })
    }
}

/// Those of a design, or of a period of a schedule.
pub(super) fn of_design(summary: Summary<'_>, is_period: bool) -> Vec<Section> {
    let (list, order) = (summary.investment_table(usize::MAX), summary.order_of_investments());
    let (when, rejected) =
        if is_period { (" in this period", "Not built by then") } else { ("", "Projects not chosen") };
    let detours = summary.detour_table().and_then(|classes| {
        let hint = "Each trip is compared with the route that it would have if everything were built.";
        let mut section = Section::new("Who is left with a detour", hint, "", classes)?;
        section.tables.push(("trips", summary.trip_table(usize::MAX).into()));
        Some(section)
    });
    let sections = [
        Section::new(
            &format!("What to build{when}: {}, {order}", counted(list.row_count(), "item")),
            "The last column is how much total travel would rise if that item alone were left out. Choose a row to see it on the map.",
            "investments",
            list,
        ),
        Section::new(rejected, "", "rejected", summary.rejected_table()),
        Section::new(
            "What if one decision went the other way",
            "Each row is the best design that builds what this one leaves out, or leaves out what it builds.",
            "alternatives",
            summary.alternative_table(),
        ),
        summary.mean_trip_table().and_then(|table| Section::new("The average trip", "", "", table)),
        Section::new(
            "Who gains",
            "Passengers count where they set out, and are compared with today.",
            "origins",
            summary.gain_table(MAX_ORIGINS),
        ),
        detours,
    ];
    sections.into_iter().flatten().collect()
}
