//! Maps and charts, each returned as the text of an SVG file, and report pages as that of an HTML file.
//!
//! ```
//! let web = gorg::Instance::load("orbweb:2x5:euclidean:1,1")?;
//! assert!(gorg::plot::network_map(&web, "Two rings").starts_with("<svg"));
//! # Ok::<(), gorg::Error>(())
//! ```

mod axis;
mod canvas;
mod chart;
mod labels;
mod layout;
#[cfg(feature = "solver")]
mod line_map;
mod maps;
#[cfg(feature = "solver")]
mod page;
mod results;
mod style;

#[cfg(feature = "solver")]
pub use line_map::line_map;
pub use maps::{demand_map, design_map, network_map, share_map};
#[cfg(feature = "solver")]
pub use page::{design_page, frontier_page, plan_page, schedule_page};
pub use results::{bounds_chart, frontier_chart, frontier_chart_of};
#[cfg(feature = "commands")]
pub(crate) use {
    axis::Axis,
    chart::{Chart, Point, Series},
    page::HtmlTable,
};
