//! What files cannot say about themselves.

use std::path::PathBuf;

use crate::io::table::Decimal;
use crate::io::table::columns::NamedColumn;
use crate::io::text::CodePage;
use crate::model::option_names::option;
use crate::model::{Error, Fallback, Instance, Result, Units};

/// Settings of the readers. Start from `ReadOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Take the demand from this file instead of the instance's own.
    pub demand_file: Option<PathBuf>,
    /// Whether the instance must have a file of demand.
    pub demand_need: DemandNeed,
    /// CSV columns whose headers do not tell their roles.
    pub columns: Vec<NamedColumn>,
    /// The decimal mark, where a file leaves it open, as in `1,234`.
    pub decimal: Option<Decimal>,
    /// The code page of files that are not Unicode; by default the likeliest one.
    pub encoding: Option<CodePage>,
    /// Which column of a TNTP or CSV file gives a link's length.
    pub length_from: LengthFrom,
    /// Let routes pass through the zones of TNTP and the centroids of GMNS.
    pub through_zones: bool,
    /// The stops' x and y are longitude and latitude.
    pub lon_lat: bool,
    /// A file's own directions always count. With this, a row that states none is one-way too, and a decision of its own.
    pub directed: bool,
    /// Ignore the file's directions: every link is two-way, and the shorter direction counts.
    pub two_way: bool,
    /// The fallback of each pair that has none from the column with the role `fallback`.
    pub fallback: Option<Fallback>,
    /// The headers of further columns of the links, which become the instance's resources. An empty cell is 0.
    pub resources: Vec<String>,
    /// The ids of links that a rule is to name. Such a link stays apart from the others between its stops, even if one
    /// beats another.
    pub keep_links: Vec<String>,
    /// The coordinate system of the network, in place of the one that its files state: a code such as `EPSG:25832`, a PROJ
    /// string, well-known text, or `plane` for metres in a local plane.
    pub crs: Option<String>,
    /// The layer of a GeoPackage or the sheet of a workbook that has the links, if several could.
    pub layer: Option<String>,
    /// Keep only the links whose column `allowed_uses` is empty or names this use, such as `bike`.
    pub allowed_use: Option<String>,
    /// The day whose service counts in a timetable, such as `2027-03-02`; by default the busiest weekday.
    pub date: Option<String>,
    /// The hours whose service counts; by default `7:00-9:00`.
    pub hours: Option<String>,
    /// The minutes that a change of lines adds besides its walk and its wait; by default 5.
    pub transfer_penalty: Option<f64>,
    /// Take the projects for a timetable from this file instead of its own `proposals.csv`.
    pub proposals: Option<PathBuf>,
    /// Make the demand from two columns of the zones, such as `population,jobs`. A [`ReadOptions::demand_file`] then has the zones.
    pub gravity: Option<String>,
    /// See [`Instance::without_unreachable_demand`](crate::Instance::without_unreachable_demand).
    pub drop_unreachable: bool,
    /// The heading of pages, pictures and workbooks, in place of the instance's name.
    pub title: Option<String>,
    /// What the numbers count.
    pub units: Units,
}

/// What passengers travel, where a file gives both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "commands", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum LengthFrom {
    /// The link's length
    #[default]
    Length,
    /// Its (free-flow) travel time
    Time,
}

/// How much the caller depends on the demand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DemandNeed {
    /// A missing file of demand is an error.
    #[default]
    Required,
    /// The file may be missing.
    Optional,
    /// The file may be missing, and a network above 10,000 stops is loaded without demand. This suits a spanner.
    Unused,
}

impl ReadOptions {
    pub(crate) fn check(&self) -> Result<()> {
        if self.directed && self.two_way {
            return Err(Error::invalid(format!("{} contradicts {}; give one", option("directed"), option("two_way"))));
        }
        Ok(())
    }

    /// Gives the instance its title, units and fallbacks, and then leaves out the pairs that no design can serve if that is asked for.
    pub(crate) fn finish(&self, mut instance: Instance) -> Result<Instance> {
        (instance.title, instance.units) = (self.title.clone(), self.units.clone().or(instance.units));
        let instance = self.fallback.into_iter().try_fold(instance, Instance::with_fallback)?;
        Ok(if self.drop_unreachable { instance.without_unreachable_demand() } else { instance })
    }
}
