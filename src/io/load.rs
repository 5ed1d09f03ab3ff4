//! Tells what an instance's name refers to, and reads it.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::collector::Collector;
use super::folder::Folder;
use super::table::Decimal;
use super::table::columns::NamedColumn;
use super::{lintim, lintim_config, native, tntp};
use crate::generate::{self, Specification};
use crate::model::limits::MAX_STOPS_TO_SOLVE;
use crate::{Error, Instance, Result};

/// What passengers travel, where a file gives both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum LengthFrom {
    #[default]
    Length,
    Time,
}

/// How much a command depends on the demand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DemandNeed {
    #[default]
    Required,
    /// Its file may be missing.
    Optional,
    /// Its file may be missing, and a large network is loaded without it.
    Unused,
}

// What files cannot say about themselves.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct ReadOptions {
    /// Take the demand from this file instead of the instance's own
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub demand_file: Option<PathBuf>,
    /// Name a CSV column, as in length=km. Roles: from, to, length, cost, built, link; origin, destination, demand;
    /// stop, name, x, y, lon, lat
    #[arg(long = "column", value_name = "ROLE=HEADER", help_heading = "Reading")]
    pub columns: Vec<NamedColumn>,
    /// The decimal mark, where a file leaves it open (1,234)
    #[arg(long, value_name = "MARK", help_heading = "Reading")]
    pub decimal: Option<Decimal>,
    /// The code page of files that are not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Reading")]
    pub encoding: Option<&'static Encoding>,
    /// Take a link's length from its length or from its (free-flow) time, in TNTP and CSV files
    #[arg(long, value_name = "WHAT", value_enum, default_value_t, help_heading = "Reading")]
    pub length_from: LengthFrom,
    /// Let routes pass through TNTP zones although FIRST THRU NODE forbids it
    #[arg(long, help_heading = "Reading")]
    pub through_zones: bool,
    /// The stops' x and y are longitude and latitude
    #[arg(long, help_heading = "Reading")]
    pub lon_lat: bool,
    #[arg(skip)]
    pub demand_need: DemandNeed,
}

fn parse_encoding(label: &str) -> std::result::Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "give a name such as windows-1250, iso-8859-15, macintosh or shift_jis".to_owned())
}

/// The files of an instance, in any format.
#[derive(Debug)]
pub(super) struct Files {
    pub links: PathBuf,
    pub demand: Option<PathBuf>,
    pub stops: Option<PathBuf>,
}

enum Format {
    Native,
    LinTim(lintim_config::Config),
    Tntp,
}

impl Format {
    /// The format of the instance at `path`, which is a folder or its file of links, and its files.
    fn locate(path: &Path) -> Result<(Self, Files)> {
        if !path.exists() {
            let hint = format!("there is no such file or folder, and it is no generator ({})", generate::FORMS);
            return Err(Error::in_file(path, hint));
        }
        let file = (!path.is_dir()).then_some(path);
        let folder = Folder::list(file.and_then(Path::parent).unwrap_or(path))?;
        let has_extension = |wanted: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
        if (file.is_none() || has_extension("giv") || has_extension("cnf"))
            && let Some((config, files)) = lintim::locate(&folder)?
        {
            return Ok((Self::LinTim(config), files));
        }
        if (file.is_none() || has_extension("tntp"))
            && let Some(files) = tntp::locate(&folder, file)?
        {
            return Ok((Self::Tntp, files));
        }
        Ok((Self::Native, native::locate(&folder, file)?))
    }
}

impl Instance {
    /// Reads a CSV, LinTim or TNTP instance from its folder or its file of links, or generates one from a specification.
    ///
    /// ```
    /// let web = gorg::Instance::load("orbweb:2x5:unit:1,1")?;
    /// assert_eq!((web.stops().len(), web.links().len()), (11, 20));
    /// # Ok::<(), gorg::Error>(())
    /// ```
    pub fn load(name: &str) -> Result<Self> {
        Self::load_with(Path::new(name), &ReadOptions::default())
    }

    pub(crate) fn load_with(name: &Path, options: &ReadOptions) -> Result<Self> {
        let mut instance = match Specification::named(name) {
            Some(_) if options.demand_file.is_some() => {
                return Err(Error::invalid("--demand-file needs a network in files; write them with gorg generate"));
            }
            Some(specification) => specification?.generate(options.demand_need == DemandNeed::Unused)?,
            None => read(name, options)?,
        };
        // Its routing cost would take a search from every stop, and so far longer than the command itself.
        if options.demand_need == DemandNeed::Unused
            && instance.stops.len() > MAX_STOPS_TO_SOLVE
            && !instance.demand.is_empty()
        {
            instance.demand = Vec::new();
            instance.notices.push(format!("above {MAX_STOPS_TO_SOLVE} stops this command leaves the demand out"));
        }
        if instance.demand.is_empty() && options.demand_need != DemandNeed::Unused {
            instance.notices.push("the instance has no demand, so every design has routing cost 0".to_owned());
        }
        Ok(instance)
    }
}

fn read(path: &Path, options: &ReadOptions) -> Result<Instance> {
    let (format, mut files) = Format::locate(path)?;
    files.demand = options.demand_file.clone().or(files.demand);
    let collector = Collector::new(options);
    let (mut instance, demand_name) = match format {
        Format::Native => (native::read(collector, &files)?, "demand.csv"),
        Format::LinTim(config) => (lintim::read(collector, &files, &config)?, "OD.giv"),
        Format::Tntp => (tntp::read(collector, &files)?, "*_trips.tntp"),
    };
    if instance.links.is_empty() {
        return Err(Error::in_file(&files.links, "the file lists no link between two stops"));
    }
    if files.demand.is_none() && options.demand_need == DemandNeed::Required {
        let remedy = format!("put {demand_name} beside the links, or name a file with --demand-file");
        return Err(Error::in_file(path, format!("the instance has no demand; {remedy}")));
    }
    if options.lon_lat && !native::lies_on_earth(&instance) {
        return Err(Error::in_file(path, "--lon-lat needs coordinates, with x within ±180 and y within ±90"));
    }
    instance.geographic |= options.lon_lat;
    let full = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = full.ancestors().find(|folder| folder.is_dir() && !folder.ends_with("basis"));
    instance.name = folder.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned();
    Ok(instance)
}

/// The files that belong to the instance `name`, which no output may replace.
pub(crate) fn input_files(name: &Path, options: &ReadOptions) -> Vec<PathBuf> {
    let mut inputs: Vec<PathBuf> = options.demand_file.iter().cloned().collect();
    if let Ok((format, files)) = Format::locate(name) {
        inputs.extend([Some(files.links), files.demand, files.stops].into_iter().flatten());
        if let Format::LinTim(config) = format {
            inputs.extend(config.files);
        }
    }
    inputs
}
