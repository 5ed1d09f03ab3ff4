//! Reads a matrix of demand from an OMX file. That is HDF5, with matrices under `data` and their ids under `lookup`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use hdf5_pure::File;

use super::matrix::NO_VALUE;
use super::zones::Zones;
use crate::io::escape::quoted;
use crate::io::files;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::folder::file_name;
use crate::io::table::columns::{DEMAND, ORIGIN, Role};
use crate::io::table::out_of_range;
use crate::model::limits::{MAX_PAIRS, MAX_VALUE, at_most};
use crate::model::option_names::option_set_to;
use crate::model::phrases::listed;
use crate::model::{Error, Result};

pub(super) struct Matrix {
    path: PathBuf,
    pub ids: Vec<String>,
    /// By rows, which are the origins.
    values: Vec<f64>,
}

impl Matrix {
    pub fn open(collector: &mut Collector, path: &Path) -> Result<Self> {
        let bytes = files::read(path)?;
        Self::of_bytes(collector, path, bytes).map_err(|reason| Error::in_file(path, reason))
    }

    fn of_bytes(collector: &mut Collector, path: &Path, bytes: Vec<u8>) -> Checked<Self> {
        let damaged = |error: hdf5_pure::Error| {
            format!("this is no OMX file that gorg can read ({error}); save the matrix as CSV")
        };
        let file = File::from_bytes(bytes).map_err(damaged)?;
        let choose = |group: &str, what: &str, role: &Role| {
            let names = file.group(group).and_then(|group| group.datasets()).unwrap_or_default();
            let name = chosen(names, what, role, collector)?;
            name.map(|name| file.dataset(&format!("{group}/{name}")).map_err(damaged)).transpose()
        };
        let matrix =
            choose("data", "matrices", &DEMAND)?.ok_or("the file has no matrix; save the demand as OMX again")?;
        let size = match matrix.shape().map_err(damaged)?[..] {
            [rows, columns] if rows == columns => rows as usize,
            _ => return Err("the matrix is not square; give each zone a row and a column".to_owned()),
        };
        at_most(size.saturating_mul(size), 2 * MAX_PAIRS, "cells")?;
        let ids: Vec<String> = match choose("lookup", "lists of ids", &ORIGIN)? {
            Some(lookup) if lookup.shape().map_err(damaged)? != [size as u64] => {
                return Err(format!("the list of ids does not have one for each of the {size} rows; save it again"));
            }
            Some(lookup) => {
                let numbers = |_| lookup.read_f64().map(|ids| ids.iter().map(f64::to_string).collect());
                lookup.read_string().or_else(numbers).map_err(damaged)?
            }
            None => {
                collector.notice(format!("{} has no ids, so its rows were numbered from 1", file_name(path)));
                (1..=size).map(|number| number.to_string()).collect()
            }
        };
        let values = matrix.read_f64().map_err(damaged)?;
        if ids.iter().collect::<HashSet<_>>().len() != size || values.len() != size * size {
            return Err("the matrix has an id twice; give each row its own".to_owned());
        }
        Ok(Self { path: path.to_owned(), ids, values })
    }

    pub fn read(&self, collector: &mut Collector, mut zones: Zones) -> Result<()> {
        zones.choose_for_matrix("");
        let cells = self.values.iter().enumerate().filter(|(_, amount)| **amount != 0.0 && !amount.is_nan());
        for (cell, &amount) in cells {
            let [from, to] = [cell / self.ids.len(), cell % self.ids.len()].map(|place| &self.ids[place]);
            let mut add = || {
                if !(0.0..=MAX_VALUE).contains(&amount) {
                    return Err(out_of_range("demand", &amount.to_string()));
                }
                let (from, to) = (zones.stop(collector, from)?, zones.stop(collector, to)?);
                collector.trip(from, to, amount)
            };
            add().map_err(|reason| {
                Error::in_file(&self.path, format!("from {} to {}: {reason}", quoted(from), quoted(to)))
            })?;
        }
        let (file, missing) = (file_name(&self.path), self.values.iter().filter(|amount| amount.is_nan()).count());
        if missing > 0 {
            collector.notice(format!("{file}, in {missing} cell(s): {NO_VALUE}"));
        }
        zones.finish(collector, &file);
        Ok(())
    }
}

/// The one of `names` that the user has given that `role`, or else the only one.
fn chosen(mut names: Vec<String>, what: &str, role: &Role, collector: &Collector) -> Checked<Option<String>> {
    let list = listed(&names.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>());
    match role.named(&collector.options.columns) {
        Some(wanted) if names.iter().any(|name| name == wanted) => Ok(Some(wanted.to_owned())),
        Some(wanted) => Err(format!("{} is none of the {what}, which are {list}", quoted(wanted))),
        None if names.len() > 1 => {
            let option = option_set_to("columns", format!("{}=NAME", role.name));
            Err(format!("the file has the {what} {list}; choose one with {option}"))
        }
        None => Ok(names.pop()),
    }
}
