//! Maps and charts as SVG, in one style.

mod axis;
mod chart;
mod results;
mod style;

pub(crate) use axis::Axis;
pub(crate) use chart::{Chart, Point, Series};
pub(crate) use results::{bounds_chart, frontier_chart};
