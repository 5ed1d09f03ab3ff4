//! Puts places onto the network: on a map at the nearest point of a line, and otherwise at the nearest stop.

mod cutting;
mod finder;
mod routes;
mod trips;

pub(super) use self::cutting::stops_at;
pub(super) use self::finder::Finder;
pub(super) use self::trips::{End, Trips};
