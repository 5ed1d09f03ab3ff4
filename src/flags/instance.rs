//! The arguments that name an instance and say how to read it.

use std::path::{Path, PathBuf};

use crate::io::{CodePage, Decimal, DemandNeed, LengthFrom, NamedColumn, ReadOptions, instance_files};
use crate::model::{Design, Fallback, Instance, Result, Rule, Units};

#[derive(Debug, clap::Args)]
pub(crate) struct InstanceArgs {
    /// A CSV, GTFS, GMNS, LinTim or TNTP folder, its file of links, a workbook, a map (.geojson, .gpkg, .shp or .graphml), a zip
    /// archive of these, or a generator such as orbweb:5x8:euclidean:1,1
    #[arg(value_name = "INSTANCE")]
    pub instance: PathBuf,
    /// Take the demand from this file instead of the instance's own
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    demand_file: Option<PathBuf>,
    /// Name a column, as in length=km. With no header, as in project=, the role gets no column. Roles:
    /// from, to, length, back_length, cost, built, link, link_name, project, oneway, upgraded;
    /// origin, destination, demand, fallback, from_lon, from_lat, to_lon, to_lat, from_x and so on; stop, name, x, y,
    /// lon, lat, pass_through; zone
    #[arg(long = "column", value_name = "ROLE=HEADER", help_heading = "Reading")]
    columns: Vec<NamedColumn>,
    /// The decimal mark, where a file leaves it open (1,234)
    #[arg(long, value_name = "MARK", help_heading = "Reading")]
    decimal: Option<Decimal>,
    /// The code page of files that are not Unicode [default: the likeliest one]
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    encoding: Option<CodePage>,
    /// Take a link's length from its length or from its (free-flow) time, which GMNS has as length and free_speed
    #[arg(long, value_name = "WHAT", value_enum, default_value_t, help_heading = "Reading")]
    length_from: LengthFrom,
    /// Let routes pass through the zones of TNTP and the centroids of GMNS
    #[arg(long, help_heading = "Reading")]
    through_zones: bool,
    /// The stops' x and y are longitude and latitude
    #[arg(long, help_heading = "Reading")]
    lon_lat: bool,
    /// A row that states no direction leads only from `from` to `to`, and is a decision of its own
    #[arg(long, help_heading = "Reading")]
    directed: bool,
    /// Ignore the file's directions: every link is two-way, and the shorter direction counts
    #[arg(long, conflicts_with = "directed", help_heading = "Reading")]
    two_way: bool,
    /// Let passengers go another way if that is shorter: a length such as 500, or 1.5x their distance with everything built
    #[arg(long, value_name = "F", allow_hyphen_values = true, help_heading = "Reading")]
    fallback: Option<Fallback>,
    /// Leave out the demand that no design can serve, and say how much it is
    #[arg(long, help_heading = "Reading")]
    drop_unreachable: bool,
    /// The network's coordinate system, where its files state none or a wrong one: EPSG:25832, a PROJ string, or plane
    #[arg(long, value_name = "SYSTEM", help_heading = "Reading")]
    crs: Option<String>,
    /// The layer of a GeoPackage, or the sheet of a workbook, that has the links
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    layer: Option<String>,
    /// Keep only the links whose column allowed_uses is empty or names this use, such as bike
    #[arg(long = "use", value_name = "USE", help_heading = "Reading")]
    allowed_use: Option<String>,
    /// Make the demand from two columns of the zones, such as population,jobs; --demand-file may name the zones
    #[arg(long, value_name = "COLUMNS", help_heading = "Reading")]
    gravity: Option<String>,
    /// The day whose service counts, such as 2027-03-02 [default: the busiest weekday]
    #[arg(long, value_name = "DAY", help_heading = "Timetables")]
    date: Option<String>,
    /// The hours whose service counts [default: 7:00-9:00]
    #[arg(long, value_name = "SPAN", help_heading = "Timetables")]
    hours: Option<String>,
    /// The minutes that a change of lines adds, besides its walk and its wait [default: 5]
    #[arg(long, value_name = "MINUTES", help_heading = "Timetables")]
    transfer_penalty: Option<f64>,
    /// Take the projects from this file instead of proposals.csv
    #[arg(long, value_name = "FILE", help_heading = "Timetables")]
    proposals: Option<PathBuf>,
    /// The heading of pages, pictures and workbooks [default: the instance's name]
    #[arg(long, value_name = "TEXT", help_heading = "Output")]
    title: Option<String>,
    /// What the numbers count, as in 'length=minutes,cost=million €,demand=trips a day'; may be repeated
    #[arg(long, value_name = "LIST", help_heading = "Output")]
    units: Vec<Units>,
}

impl InstanceArgs {
    /// These hold for designs and pools too.
    pub fn read_options(&self) -> ReadOptions {
        ReadOptions {
            demand_file: self.demand_file.clone(),
            demand_need: DemandNeed::Required,
            columns: self.columns.clone(),
            decimal: self.decimal,
            encoding: self.encoding,
            length_from: self.length_from,
            through_zones: self.through_zones,
            lon_lat: self.lon_lat,
            directed: self.directed,
            two_way: self.two_way,
            fallback: self.fallback,
            resources: Vec::new(),
            keep_links: Vec::new(),
            crs: self.crs.clone(),
            layer: self.layer.clone(),
            allowed_use: self.allowed_use.clone(),
            date: self.date.clone(),
            hours: self.hours.clone(),
            transfer_penalty: self.transfer_penalty,
            proposals: self.proposals.clone(),
            gravity: self.gravity.clone(),
            drop_unreachable: self.drop_unreachable,
            title: self.title.clone(),
            units: self.units.iter().rev().cloned().fold(Units::default(), Units::or),
        }
    }

    /// The same with the columns and the links that `rules` need.
    fn read_options_for(&self, rules: &[Rule]) -> ReadOptions {
        let mut resources: Vec<String> = rules.iter().filter_map(Rule::resource).map(str::to_owned).collect();
        resources.sort_unstable();
        resources.dedup();
        let keep_links = rules.iter().flat_map(Rule::names).map(str::to_owned).collect();
        ReadOptions { resources, keep_links, ..self.read_options() }
    }

    /// Reads the instance, and logs its notices.
    pub fn load(&self, demand_need: DemandNeed) -> Result<Instance> {
        self.load_for(demand_need, &[])
    }

    /// The same for a question with `rules`.
    pub fn load_for(&self, demand_need: DemandNeed, rules: &[Rule]) -> Result<Instance> {
        let instance = Instance::read(&self.instance, &ReadOptions { demand_need, ..self.read_options_for(rules) })?;
        for notice in instance.notices() {
            tracing::warn!("notice: {notice}");
        }
        Ok(instance)
    }

    /// Reads the instance as a command that was started in `folder` would.
    pub fn read_from(&self, folder: &Path, rules: &[Rule]) -> Result<Instance> {
        let [demand_file, proposals] =
            [&self.demand_file, &self.proposals].map(|file| file.as_ref().map(|file| folder.join(file)));
        let path = Some(folder.join(&self.instance)).filter(|path| path.exists());
        Instance::read(
            path.as_ref().unwrap_or(&self.instance),
            &ReadOptions { demand_file, proposals, ..self.read_options_for(rules) },
        )
    }

    pub fn read_design(&self, instance: &Instance, path: &Path) -> Result<Design> {
        Design::read_with(instance, path, &self.read_options())
    }

    /// The instance's files, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        instance_files(&self.instance, &self.read_options())
    }
}
