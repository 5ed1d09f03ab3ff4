//! Travel times in minutes, from GMNS's `length` and `free_speed`.

use super::three_columns::List;
use crate::io::escape::quoted;
use crate::io::read::collector::Checked;
use crate::io::read::direction_columns::Lengths;
use crate::io::read::options::{LengthFrom, ReadOptions};
use crate::io::read::units::Unit;
use crate::io::table::columns::{FREE_SPEED, Match, TIME, plain};
use crate::io::table::{Cells, TableRow};
use crate::model::Result;
use crate::model::limits::MAX_VALUE;

/// The name of each unit of speed, its other spellings, and its metres in an hour.
const SPEEDS: [(&str, &str, f64); 3] = [
    ("km/h", "kph kmh kmph kmhr kilometerperhour kilometersperhour kilometresperhour", 1000.0),
    ("mph", "mph mih mileperhour milesperhour", 1609.344),
    ("m/s", "ms mps meterpersecond meterspersecond metrespersecond", 3600.0),
];

/// That of a table whose travel times are asked for, and which has none.
pub(super) fn column_of_speeds(list: &List<'_>, options: &ReadOptions) -> Option<usize> {
    let has_times = !TIME.claimants(&list.table.header, &options.columns, Match::Composed).is_empty();
    let is_needed = options.length_from == LengthFrom::Time && !has_times && TIME.named(&options.columns).is_none();
    list.table.column(&FREE_SPEED, &[]).ok().flatten().filter(|_| is_needed)
}

pub(super) struct Speeds {
    column: usize,
    /// What a unit of length takes at a unit of speed.
    minutes: f64,
    /// The units, for a notice.
    pub reading: String,
}

impl Speeds {
    /// `lengths` is the unit of the lengths if that is known, and `stated` the `speed` of `config.csv`.
    pub fn new(column: usize, lengths: Option<Unit>, stated: Option<&str>) -> Checked<Self> {
        let named = |text: &str| {
            let found = SPEEDS.iter().find(|(_, others, _)| others.split(' ').any(|other| other == plain(text)));
            found.ok_or_else(|| format!("config.csv has the unknown speed {}; write kph, mph or m/s", quoted(text)))
        };
        let usual = lengths.map(|unit| &SPEEDS[usize::from(!unit.name.ends_with("metres"))]);
        let (minutes, reading) = match (lengths, stated.map(named).transpose()?.or(usual)) {
            (Some(unit), Some(&(speed, _, metres))) => {
                (60.0 * unit.metres / metres, format!("{} at {speed}", unit.name))
            }
            (None, Some(&("m/s", ..))) => (1.0 / 60.0, "metres at m/s".to_owned()),
            _ => (
                60.0,
                "a speed in the unit of the lengths per hour; long_length in config.csv names another".to_owned(),
            ),
        };
        Ok(Self { column, minutes, reading })
    }

    /// What the `lengths` of `row` take.
    pub fn times(&self, row: &TableRow<'_>, lengths: Lengths) -> Result<Lengths> {
        let factor = self.minutes / row.amount(self.column, "free_speed")?;
        match lengths.times(factor) {
            times if times.values.iter().all(|&time| time <= MAX_VALUE) => Ok(times),
            _ if lengths.values == [0.0; 2] => Ok(lengths),
            _ => Err(row.error(format!("the free_speed is {}; give a positive one", quoted(row.cell(self.column))))),
        }
    }
}
