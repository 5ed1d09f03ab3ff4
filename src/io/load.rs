//! Tells what an instance's name refers to, and reads it.

use std::path::{Path, PathBuf};

use super::collector::Collector;
use super::folder::{Files, Folder};
use super::generate::{self, Specification};
use super::options::{DemandNeed, ReadOptions};
use super::{lintim, lintim_config, native, tntp};
use crate::model::limits::MAX_STOPS_TO_SOLVE;
use crate::model::option_names::option;
use crate::model::{Error, Instance, Result};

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
        Self::read(name, &ReadOptions::default())
    }

    /// [`Instance::load`] for any path, and with `options`.
    pub fn read(name: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let name = name.as_ref();
        let mut instance = match Specification::named(name) {
            Some(_) if options.demand_file.is_some() => {
                return Err(Error::invalid(format!(
                    "{} needs a network in files; write the generated one first",
                    option("demand_file")
                )));
            }
            Some(specification) => specification?.generate(options.demand_need == DemandNeed::Unused)?,
            None => read_files(name, options)?,
        };
        // Its routing cost would take a search from every stop, and so far longer than the command itself.
        let is_too_large_to_route = instance.stops.len() > MAX_STOPS_TO_SOLVE && !instance.demand.is_empty();
        if options.demand_need == DemandNeed::Unused && is_too_large_to_route {
            instance.demand = Vec::new();
            instance.notices.push(format!("above {MAX_STOPS_TO_SOLVE} stops this command leaves the demand out"));
        }
        if instance.demand.is_empty() && options.demand_need != DemandNeed::Unused {
            instance.notices.push("the instance has no demand, so every design has routing cost 0".to_owned());
        }
        Ok(instance)
    }
}

fn read_files(path: &Path, options: &ReadOptions) -> Result<Instance> {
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
        let remedy = format!("put {demand_name} beside the links, or name a file with {}", option("demand_file"));
        return Err(Error::in_file(path, format!("the instance has no demand; {remedy}")));
    }
    if options.lon_lat && !instance.lies_on_earth() {
        return Err(Error::in_file(
            path,
            format!("{} needs coordinates, with x within ±180 and y within ±90", option("lon_lat")),
        ));
    }
    instance.geographic |= options.lon_lat;
    let full = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = full.ancestors().find(|folder| folder.is_dir() && !folder.ends_with("basis"));
    instance.name = folder.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned();
    Ok(instance)
}

/// The files that belong to the instance `name`, which no output should replace. A generator has none.
pub fn instance_files(name: impl AsRef<Path>, options: &ReadOptions) -> Vec<PathBuf> {
    let mut inputs: Vec<PathBuf> = options.demand_file.iter().cloned().collect();
    if let Ok((format, files)) = Format::locate(name.as_ref()) {
        inputs.extend([Some(files.links), files.demand, files.stops].into_iter().flatten());
        if let Format::LinTim(config) = format {
            inputs.extend(config.files);
        }
    }
    inputs
}
