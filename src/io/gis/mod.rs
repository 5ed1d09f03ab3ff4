//! Maps: their files, their coordinate systems, and the joining and measuring of what they hold.
//!
//! A file becomes a [`Layer`](layer::Layer) of features in `read/`, whatever its format. `network` makes stops and links of
//! that, and `demand` trips.

mod along;
mod crs;
mod demand;
mod geometry;
mod geopackage_writer;
mod gravity;
#[doc(hidden)]
pub mod host;
mod join;
mod layer;
mod lengths;
mod map;
mod network;
mod places;
mod read;
mod stops;
mod well_known;
mod zones;

pub(crate) use self::crs::{ToWgs84, parse_crs};
pub(crate) use self::demand::{DesireLines, MapOfDemand, open_demand, read_places};
pub(crate) use self::geometry::length_in_metres;
pub(crate) use self::geopackage_writer::{check_geopackage, write_geopackage};
pub(crate) use self::gravity::add_gravity;
pub(crate) use self::network::read_network;
pub(crate) use self::read::{has_layer, read_properties};
pub(crate) use self::well_known::line_from_wkt;
pub(crate) use self::zones::ZoneMap;
