//! Maps and charts as SVG, in one style.

mod axis;
mod canvas;
mod chart;
mod labels;
mod layout;
mod maps;
mod results;
mod style;

pub(crate) use axis::Axis;
pub(crate) use chart::{Chart, Point, Series};
pub(crate) use maps::{DrawnLine, demand_map, design_map, line_map, network_map};
pub(crate) use results::{bounds_chart, frontier_chart};
pub(crate) use style::rounded;
