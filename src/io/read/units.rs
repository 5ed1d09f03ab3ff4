//! The unit in which a line without a length is measured.

use crate::io::table::columns::plain;

/// The name of each unit, its other spellings, and its metres.
const UNITS: [(&str, &str, f64); 5] = [
    ("metres", "m meter meters metre", 1.0),
    ("kilometres", "km kilometer kilometers kilometre", 1000.0),
    ("miles", "mi mile", 1609.344),
    ("feet", "ft foot", 0.3048),
    ("yards", "yd yard", 0.9144),
];

/// A length may differ by this share from that of its line, and still show its unit. Yards and metres differ by twice that.
const TOLERANCE: f64 = 0.04;

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub name: &'static str,
    pub metres: f64,
}

impl Unit {
    pub const METRE: Self = Self { name: UNITS[0].0, metres: 1.0 };

    pub fn called(text: &str) -> Option<Self> {
        let word = plain(text);
        let known = UNITS.iter().find(|(name, others, _)| others.split(' ').chain([*name]).any(|name| name == word));
        known.map(|&(name, _, metres)| Self { name, metres })
    }

    /// The unit that most of the `lines` show, each a given length with its metres on the ground.
    pub fn shown_by(lines: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let ratios: Vec<f64> =
            lines.map(|(length, metres)| metres / length).filter(|ratio| ratio.is_normal()).collect();
        let fitting = |metres: f64| ratios.iter().filter(|&&ratio| (ratio / metres - 1.0).abs() <= TOLERANCE).count();
        let shown = UNITS.iter().find(|&&(.., metres)| 2 * fitting(metres) > ratios.len());
        shown.map(|&(name, _, metres)| Self { name, metres })
    }
}

/// Why a line cannot be measured if [`Unit::shown_by`] finds nothing.
pub(crate) const NO_UNIT: &str =
    "the length is missing, and those of the other lines are in no unit that it could be measured in";
