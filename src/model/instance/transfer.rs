//! Hands an instance to another process of the same release, as Python's pickling does.

use serde::{Deserialize, Serialize};

use super::geography::{Attributes, Crs};
use super::lookup::Lookup;
use super::timetable::Timetable;
use crate::model::{Demand, Error, Instance, Link, Position, Result, Stop, Units};

/// This keeps serde's traits off the public type, whose fields are no stored format.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Instance")]
struct Fields {
    name: String,
    title: Option<String>,
    units: Units,
    stops: Vec<Stop>,
    links: Vec<Link>,
    demand: Vec<Demand>,
    notices: Vec<String>,
    geographic: bool,
    lon_lat: Vec<Option<Position>>,
    crs: Option<Crs>,
    attributes: Attributes,
    merged_link_ids: Vec<(String, usize)>,
    stand_ins: Vec<usize>,
    is_directed: bool,
    resources: Vec<String>,
    fallback_multiple: Option<f64>,
    was_directed: bool,
    lintim_settings: Vec<(String, String)>,
    vehicle_capacity: Option<f64>,
    period_minutes: Option<f64>,
    has_minutes: bool,
    timetable: Option<Box<Timetable>>,
    #[serde(skip)]
    lookup: Lookup,
}

#[derive(Serialize)]
struct Outgoing<'a>(#[serde(with = "Fields")] &'a Instance);

#[derive(Deserialize)]
struct Incoming(#[serde(with = "Fields")] Instance);

#[doc(hidden)]
impl Instance {
    pub fn to_transfer(&self) -> Result<String> {
        serde_json::to_string(&Outgoing(self)).map_err(|error| Error::Failed(error.to_string()))
    }

    pub fn from_transfer(text: &str) -> Result<Self> {
        let refuse =
            |error| Error::invalid(format!("another release has packed this instance ({error}); make it again"));
        serde_json::from_str(text).map(|Incoming(instance)| instance).map_err(refuse)
    }
}
