//! Tables as spreadsheets and scripts save them: any separator, titles above, columns in any order.

mod cells;
pub(crate) mod columns;
mod comments;
mod dialect;
mod header;
mod layout;
mod number;
mod row;
mod typed;

pub(crate) use cells::{Cells, flag_in, out_of_range};
pub(crate) use columns::is_total_label;
pub(crate) use comments::FirstColumn;
pub(crate) use dialect::{Opening, openings};
pub(crate) use layout::Table;
pub use number::Decimal;
pub(crate) use number::number_in_text;
pub(crate) use row::{TableRow, is_missing};
pub(crate) use typed::{FilledCells, number_text, text_of_cells};
