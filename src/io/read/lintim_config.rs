//! LinTim's `Config.cnf` with the files that it includes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::io::escape::quoted;
use crate::io::text::TextFile;
use crate::model::limits::{MAX_INCLUDES, at_most};
use crate::model::{Error, Result};

/// The settings that bear on an instance. Others are not kept, so that no fault in them is an obstacle.
const KEYS: [&str; 6] = [
    "ptn_is_undirected",
    "gen_passengers_per_vehicle",
    "default_stops_file",
    "default_edges_file",
    "default_od_file",
    "default_stops_coordinates_file",
];

/// The numbers that LinTim leaves to each data set, with the values that gorg writes if its source has none.
pub(crate) const LOCAL_SETTINGS: [(&str, &str); 11] = [
    ("period_length", "60"),
    ("time_units_per_minute", "1"),
    ("gen_conversion_length", "1"),
    ("gen_conversion_coordinates", "1"),
    ("gen_vehicle_speed", "120"),
    ("ptn_stop_waiting_time", "1"),
    ("ean_default_minimal_waiting_time", "0"),
    ("ean_default_maximal_waiting_time", "3"),
    ("ean_default_minimal_change_time", "3"),
    ("ean_default_maximal_change_time", "62"),
    ("ean_change_penalty", "5"),
];

#[derive(Debug)]
struct Setting {
    value: String,
    file: PathBuf,
    line: usize,
}

/// The last value of each setting.
#[derive(Debug, Default)]
pub(crate) struct Config {
    settings: HashMap<&'static str, Setting>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
}

impl Config {
    pub fn read(path: &Path) -> Result<Self> {
        let mut config = Self::default();
        config.include(path, &mut Vec::new())?;
        Ok(config)
    }

    /// `including` holds the files that lead to this one.
    fn include(&mut self, path: &Path, including: &mut Vec<PathBuf>) -> Result<()> {
        let file = TextFile::open(path, None)?;
        self.files.push(path.to_owned());
        including.push(path.to_owned());
        for (line, text) in file.lines() {
            let row = text.split('#').next().unwrap_or_default();
            let Some((key, value)) = row.split_once(';').or_else(|| row.split_once(['\t', ','])) else { continue };
            let [key, value] =
                [key, value].map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || "\";,".contains(c)));
            if let Some(key) = KEYS.into_iter().chain(LOCAL_SETTINGS.map(|(key, _)| key)).find(|&known| known == key) {
                self.settings.insert(key, Setting { value: value.to_owned(), file: path.to_owned(), line });
            } else if matches!(key, "include" | "include_if_exists") {
                let included = path.with_file_name("").join(value);
                // A data set copied out of LinTim's tree has lost the global file, whose values are the defaults here.
                if !crate::io::files::is_file(&included) {
                    continue;
                }
                if including.iter().any(|open| same_file::is_same_file(open, &included).unwrap_or(false)) {
                    return Err(
                        file.error_at(line, format!("including {} makes a cycle; remove this line", quoted(value)))
                    );
                }
                at_most(self.files.len(), MAX_INCLUDES, "included files")
                    .map_err(|reason| file.error_at(line, reason))?;
                self.include(&included, including)?;
            }
        }
        including.pop();
        Ok(())
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.settings.get(key).map(|setting| setting.value.as_str())
    }

    /// Those of the [`LOCAL_SETTINGS`] that have a number.
    pub fn local_settings(&self) -> Vec<(String, String)> {
        let number = |key: &str| self.text(key).filter(|text| text.parse::<f64>().is_ok_and(f64::is_finite));
        LOCAL_SETTINGS.into_iter().filter_map(|(key, _)| Some((key.to_owned(), number(key)?.to_owned()))).collect()
    }

    /// The setting `key`, if given. `parse` must accept it, and `expected` says what it accepts.
    pub fn value<T>(&self, key: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let parsed = self.settings.get(key).map(|Setting { value, file, line }| {
            parse(value)
                .ok_or_else(|| Error::at_line(file, *line, format!("{key} is {}; give {expected}", quoted(value))))
        });
        parsed.transpose()
    }
}
