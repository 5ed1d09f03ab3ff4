//! What a file, a sheet or a layer is wanted for, and the names that say so.

use crate::io::table::columns::plain;

pub(crate) const LINKS: [&str; 6] = ["links", "edges", "link", "edge", "edgelist", "edge_list"];
pub(crate) const DEMANDS: [&str; 4] = ["demand", "demands", "od", "trips"];
pub(crate) const STOPS: [&str; 3] = ["nodes", "stops", "stations"];
pub(crate) const ZONES: [&str; 1] = ["zones"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Links,
    Stops,
    Demand,
    Zones,
    Proposals,
}

impl Purpose {
    /// What the name of a file for it ends in. The first is the usual one.
    pub fn words(self) -> &'static [&'static str] {
        match self {
            Self::Links => &LINKS,
            Self::Stops => &STOPS,
            Self::Demand => &DEMANDS,
            Self::Zones => &ZONES,
            Self::Proposals => &["proposals"],
        }
    }

    /// That of a sheet or a layer which is called `name`.
    pub fn of_name(name: &str) -> Option<Self> {
        match plain(name).as_str() {
            "desirelines" => Some(Self::Demand),
            "node" => Some(Self::Stops),
            name => [Self::Links, Self::Stops, Self::Demand, Self::Zones, Self::Proposals]
                .into_iter()
                .find(|of| of.words().contains(&name)),
        }
    }
}
