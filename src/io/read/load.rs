//! Reads or generates the instance that a name refers to.

use std::path::Path;

use super::collector::Collector;
use super::folder::{Files, file_name, is_workbook};
use super::locate::{Format, apply_options, has_own_name, locate};
use super::options::{DemandNeed, ReadOptions};
use super::{coordinates, lintim, maps, native, tntp};
use crate::io::escape::quoted;
use crate::io::files::{extension, on_disk};
use crate::io::generate::Specification;
use crate::io::table::columns::UPGRADED;
use crate::io::{gis, timetable};
use crate::model::geography::Metric;
use crate::model::limits::MAX_STOPS_FOR_QUICK_ROUTING;
use crate::model::option_names::option;
use crate::model::{Error, Instance, Result};

impl Instance {
    /// Reads a CSV, GMNS, LinTim or TNTP instance, a map or a timetable, from its folder, its archive or its file of links, or generates one.
    ///
    /// ```
    /// let web = gorg::Instance::load("orbweb:2x5:unit:1,1")?;
    /// assert_eq!((web.stops().len(), web.links().len()), (11, 20));
    /// # Ok::<(), gorg::Error>(())
    /// ```
    pub fn load(name: &str) -> Result<Self> {
        Self::read(name, &ReadOptions::default())
    }

    /// [`Instance::load`] for any path, and with `options`.
    pub fn read(name: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let name = name.as_ref();
        options.check()?;
        let mut instance = match Specification::named(name) {
            Some(_) if options.demand_file.is_some() => {
                return Err(Error::invalid(format!(
                    "{} needs a network in files; write the generated one first",
                    option("demand_file")
                )));
            }
            Some(_) if options.directed => {
                let remedy = format!("leave out {}, or write the network first and edit it", option("directed"));
                return Err(Error::invalid(format!("a generated network has only two-way links; {remedy}")));
            }
            Some(specification) => specification?.generate(options.demand_need == DemandNeed::Unused)?,
            None => read_files(name, options)?,
        };
        // Its routing cost would take a search from every stop, and so far longer than the command itself.
        let is_too_large_to_route = instance.stops.len() > MAX_STOPS_FOR_QUICK_ROUTING && !instance.demand.is_empty();
        if options.demand_need == DemandNeed::Unused && is_too_large_to_route {
            instance.demand = Vec::new();
            instance
                .notices
                .push(format!("above {MAX_STOPS_FOR_QUICK_ROUTING} stops this command leaves the demand out"));
        }
        if instance.demand.is_empty() && options.demand_need != DemandNeed::Unused {
            instance.notices.push("the instance has no demand, so every design has routing cost 0".to_owned());
        }
        if let Some(resource) = options.resources.iter().find(|&name| !instance.resources.contains(name)) {
            return Err(Error::in_file(
                name,
                format!("only a table of links can have a column such as {}", quoted(resource)),
            ));
        }
        options.finish(instance)
    }
}

fn read_files(path: &Path, options: &ReadOptions) -> Result<Instance> {
    let (format, mut files) = locate(path)?;
    apply_options(&mut files, options)?;
    check_options_apply(&format, &files, options)?;
    let mut collector = Collector::new(options);
    if let Some(text) = options.crs.as_deref().filter(|_| !matches!(format, Format::Map)) {
        let refuse = |reason: String| {
            Error::invalid(format!("{reason}; give a code such as EPSG:25832, a PROJ string, or plane"))
        };
        collector.builder.instance.crs = Some(gis::parse_crs(text).map_err(refuse)?);
    }
    for (taken, left) in &files.passed_over {
        let remedy = match taken {
            _ if *taken == files.links => "name that file instead of its folder".to_owned(),
            _ if Some(taken) == files.stops.as_ref() => "move this one away".to_owned(),
            _ if options.demand_file.is_none() => format!("give it as {}", option("demand_file")),
            _ => continue,
        };
        let (taken, left) = (file_name(taken), file_name(left));
        collector.notice(format!("read {taken} and left {left}; to use the other, {remedy}"));
    }
    let (mut instance, demand_name) = match format {
        Format::Native => (native::read(collector, &files)?, "demand.csv"),
        Format::Map => (maps::read(collector, &files)?, "demand.csv"),
        Format::LinTim(config) => (lintim::read(collector, &files, &config)?, "OD.giv"),
        Format::Tntp => (tntp::read(collector, &files)?, "*_trips.tntp"),
        Format::Timetable => (timetable::read(collector, &files, native::read_demand)?, "demand.csv"),
    };
    if instance.links.is_empty() {
        return Err(Error::in_file(&files.links, "the file lists no link between two stops"));
    }
    if options.gravity.is_some() {
        instance = instance.without_unreachable_demand();
    } else if files.demand.is_none() && options.demand_need == DemandNeed::Required {
        let remedy = format!("put {demand_name} beside the network, or name a file with {}", option("demand_file"));
        return Err(Error::in_file(path, format!("the instance has no demand; {remedy}")));
    }
    let is_in_degrees = options.lon_lat || (options.crs.is_some() && instance.metric() == Some(Metric::Degrees));
    if is_in_degrees && !instance.lies_on_earth() {
        let hint = if coordinates::lie_on_earth_if_swapped(&instance) { "; the two seem to be swapped" } else { "" };
        let need = "needs coordinates, with x within ±180 and y within ±90";
        return Err(Error::in_file(
            path,
            format!("{} {need}{hint}", option(if options.lon_lat { "lon_lat" } else { "crs" })),
        ));
    }
    instance.geographic = is_in_degrees || (instance.geographic && options.crs.is_none());
    // The coordinates themselves, or the options, may contradict what a configuration says of them.
    instance.crs = instance.crs.take().filter(|crs| (crs.metric == Metric::Degrees) == instance.geographic);
    if instance.geographic && coordinates::lengths_fit_better_if_swapped(&instance) {
        let notice = "longitude and latitude may be swapped: the links' lengths would then fit their ends far better";
        instance.notices.push(notice.to_owned());
    }
    let full = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = full.ancestors().find(|folder| folder.is_dir() && !folder.ends_with("basis"));
    let links = on_disk(&files.links);
    let name = if !path.is_dir() && has_own_name(links) { links.file_stem() } else { folder.and_then(Path::file_name) };
    instance.name = name.unwrap_or_default().to_string_lossy().into_owned();
    Ok(instance)
}

/// Refuses an option that the format would ignore, although it changes what the network means.
fn check_options_apply(format: &Format, files: &Files, options: &ReadOptions) -> Result<()> {
    let has_columns = matches!(format, Format::Native | Format::Map);
    let of_timetable = [
        ("date", options.date.is_some()),
        ("hours", options.hours.is_some()),
        ("transfer_penalty", options.transfer_penalty.is_some()),
        ("proposals", options.proposals.is_some()),
    ];
    let of_links = [("two_way", options.two_way), ("directed", options.directed), ("crs", options.crs.is_some())];
    let (unfit, need) =
        if files.feeds.is_empty() { (&of_timetable[..], "a timetable") } else { (&of_links[..], "a network of links") };
    let (field, need) = if let Some(&(field, _)) = unfit.iter().find(|(_, is_given)| *is_given) {
        (field, need)
    } else if options.gravity.is_some() && !has_columns && files.feeds.is_empty() {
        ("gravity", "a table of links, a map or a timetable")
    } else if options.layer.is_some() && extension(&files.links) != "gpkg" && !is_workbook(&files.links) {
        ("layer", "a GeoPackage or a workbook")
    } else if options.allowed_use.is_some() && !has_columns {
        ("allowed_use", "a table of links with a column allowed_uses")
    } else if UPGRADED.named(&options.columns).is_some() && !has_columns {
        ("columns", "a table of links or a map for the role upgraded")
    } else {
        return Ok(());
    };
    Err(Error::in_file(&files.links, format!("{} needs {need}; leave it out", option(field))))
}
