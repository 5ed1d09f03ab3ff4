//! The columns that say which way a link leads, each in the convention of its source.

use std::collections::HashSet;

use super::collector::Checked;
use super::options::ReadOptions;
use super::osm_tags::{OsmTags, Tag};
use crate::io::escape::quoted;
use crate::io::table::columns::{BACK_LENGTH, Match, ONE_WAY, plain};
use crate::io::table::{Cells, is_missing, number_in_text};
use crate::model::Result;
use crate::model::directions::Listing;
use crate::model::option_names::option;

/// Whether a link leads from its first stop to its second, and whether it leads back.
pub(super) type Ways = [bool; 2];

const BOTH: Ways = [true, true];
const FORWARDS: Ways = [true, false];
const BACKWARDS: Ways = [false, true];

/// osm2po bars a direction by a cost of so much, where pgRouting has a negative one.
const PROHIBITIVE_COST: f64 = 1e6;

#[derive(Clone, Copy, PartialEq)]
enum Convention {
    /// Yes or no, and the further values of OpenStreetMap and pgRouting.
    OneWay,
    /// B, F and T.
    Geofabrik,
    /// ArcGIS's FT and TF, beside which N bars both directions.
    FromTo,
    /// 0, 1 and -1, as in AequilibraE and TransCAD.
    Direction,
    /// GMNS's `dir_flag`, in which -1 says only that the shape is drawn backwards.
    DirFlag,
}

impl Convention {
    fn ways(self, value: &str) -> Option<Ways> {
        let number = number_in_text(value, "direction", None, || &[], None);
        let value = number.map_or_else(|_| value.to_lowercase(), |number| number.to_string());
        Some(match (self, value.as_str()) {
            (Self::Geofabrik, "f") | (Self::DirFlag, "-1") | (_, "1" | "ft" | "forward") => FORWARDS,
            (Self::Geofabrik, "t") | (_, "-1" | "tf" | "backward" | "reverse" | "reversed") => BACKWARDS,
            (_, "0" | "b" | "both") => BOTH,
            (Self::FromTo, "n") => [false, false],
            (Self::Direction | Self::DirFlag, _) => return None,
            (_, "true" | "t" | "yes" | "y" | "x" | "ja" | "wahr" | "oui" | "vrai") => FORWARDS,
            (_, "false" | "f" | "no" | "n" | "nein" | "falsch" | "non" | "faux") => BOTH,
            // Each direction is open at some time. pgRouting's numbers for no and reversible are 2 and 3.
            (_, "reversible" | "alternating" | "unknown" | "2" | "3") => BOTH,
            // OSMnx has made one edge of several streets.
            (_, list) if list.starts_with('[') => [true, !list.contains("true")],
            _ => return None,
        })
    }

    fn values(self) -> &'static str {
        match self {
            Self::OneWay => "yes, no, or -1 for the opposite direction",
            Self::Geofabrik => "B, F or T",
            Self::FromTo => "FT, TF, N or nothing",
            Self::Direction | Self::DirFlag => "0 for both directions, 1 or -1",
        }
    }
}

pub(super) struct DirectionColumns {
    /// The first in which a row has a value counts.
    columns: Vec<(usize, String, Convention)>,
    /// Whether a row that has a value in none of them is marked as two-way by that.
    is_marked: bool,
    /// Among `other_tags`.
    tag: Tag,
    tags: OsmTags,
    /// pgRouting's `cost` and `reverse_cost`.
    pub costs: Option<[usize; 2]>,
    is_strict: bool,
}

impl DirectionColumns {
    /// `values` gives the distinct values of a column, which show its convention.
    pub fn find(
        header: &[String],
        listing: Listing,
        options: &ReadOptions,
        values: &dyn Fn(usize) -> HashSet<String>,
    ) -> Checked<Self> {
        let (named, is_strict) = (ONE_WAY.named(&options.columns), !options.two_way);
        let called = |name: &str| header.iter().position(|heading| plain(heading) == name);
        let candidates = match named {
            Some(_) => Vec::from_iter(ONE_WAY.column(header, &options.columns, Match::Listed)?),
            None => ["oneway", "directed", "dirflag", "direction", "dir"].into_iter().filter_map(called).collect(),
        };
        let tag = Tag::in_column(header, "oneway", None);
        let (mut columns, mut is_marked) = (Vec::new(), named.is_none() && tag.may_be_given());
        for column in candidates {
            let mut values = values(column);
            values.retain(|value| !is_missing(value));
            let convention = match plain(&header[column]).as_str() {
                "dirflag" => Convention::DirFlag,
                "direction" | "dir" if named.is_none() => Convention::Direction,
                _ => convention_of(&values, called("fclass").is_some())
                    .or((!is_strict).then_some(Convention::OneWay))
                    .ok_or_else(|| ambiguous_letters(&header[column]))?,
            };
            // Such a column may as well hold points of the compass.
            if convention == Convention::Direction && !values.iter().any(|value| convention.ways(value).is_some()) {
                continue;
            }
            // A column that nobody has filled in leaves it to the rows to show whether each is one direction.
            is_marked |= !values.is_empty() || options.directed;
            columns.push((column, header[column].clone(), convention));
        }
        // An edge of a directed graph has a direction without any attribute.
        is_marked &= listing != Listing::EachDirection;
        let costs =
            ["cost", "costs"].into_iter().filter_map(called).find_map(|cost| Some([cost, opposite_of(header, cost)?]));
        Ok(Self { columns, is_marked, tag, tags: OsmTags::find(header), costs, is_strict })
    }

    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|&(column, ..)| column).chain(self.costs.into_iter().flatten())
    }

    /// `None` if the row does not say.
    pub fn ways(&self, row: &impl Cells) -> Result<Option<Ways>> {
        let marked = self.marked_ways(row).or_else(|error| if self.is_strict { Err(error) } else { Ok(None) })?;
        let cost = |column: usize| row.filled(Some(column)).and_then(|column| row.number(column, "cost").ok());
        let Some([Some(there), Some(back)]) = self.costs.map(|columns| columns.map(cost)) else { return Ok(marked) };
        let is_open = |own: f64, other: f64| own >= 0.0 && (own < PROHIBITIVE_COST || own < 1000.0 * other);
        let [forwards, backwards] = marked.unwrap_or(BOTH);
        Ok(Some([forwards && is_open(there, back.abs()), backwards && is_open(back, there.abs())]))
    }

    fn marked_ways(&self, row: &impl Cells) -> Result<Option<Ways>> {
        let filled = self.columns.iter().find(|&&(column, ..)| row.has(column));
        let (value, heading, convention) = match filled {
            Some((column, heading, convention)) => (row.content(*column), heading.as_str(), *convention),
            None => (self.tag.of(row), "oneway", Convention::OneWay),
        };
        if value.is_empty() {
            let is_implied = (self.is_marked || !self.columns.is_empty()) && self.tags.imply_one_way(row);
            return Ok(if is_implied { Some(FORWARDS) } else { self.is_marked.then_some(BOTH) });
        }
        convention.ways(&value).map(Some).ok_or_else(|| {
            let remedy = format!("write {}, or ignore all directions with {}", convention.values(), option("two_way"));
            row.error(format!("{} is {}; {remedy}", quoted(heading), quoted(&value)))
        })
    }
}

/// `None` if it is open whether F means false or forwards.
fn convention_of(values: &HashSet<String>, is_from_geofabrik: bool) -> Option<Convention> {
    let has = |wanted: &[&str]| values.iter().any(|value| wanted.contains(&value.as_str()));
    if has(&["FT", "TF", "ft", "tf"]) {
        Some(Convention::FromTo)
    } else if has(&["B", "b"]) || (is_from_geofabrik && has(&["F", "T"])) {
        Some(Convention::Geofabrik)
    } else {
        (!has(&["F", "T"])).then_some(Convention::OneWay)
    }
}

fn ambiguous_letters(heading: &str) -> String {
    format!(
        "in the column {}, F and T may be false and true, or Geofabrik's forwards and backwards; write yes, no and -1",
        quoted(heading)
    )
}

/// The column that gives for the way back what `column` gives for the way there.
fn opposite_of(header: &[String], column: usize) -> Option<usize> {
    let own = plain(header.get(column)?);
    let mut names = vec![format!("reverse{own}"), format!("{own}reverse"), format!("back{own}"), format!("{own}back")];
    names.extend(own.strip_suffix("ab").map(|stem| format!("{stem}ba")));
    names.extend(own.strip_prefix("ab").map(|stem| format!("ba{stem}")));
    names.extend((own == "cost").then(|| "rcost".to_owned()));
    header.iter().position(|heading| names.contains(&plain(heading)))
}

/// `column`, unless it is osm2pgrouting's `length`, which is in degrees and stands beside one in metres.
pub(crate) fn length_on_the_ground(header: &[String], column: usize) -> usize {
    let called = |name: &str| header.iter().position(|heading| heading == name);
    called("length_m")
        .filter(|_| called("length") == Some(column) && called("reverse_cost").is_some())
        .unwrap_or(column)
}

/// A column of lengths, and that of the way back if there is one.
#[derive(Clone, Copy)]
pub(crate) struct LengthColumns {
    there: usize,
    back: Option<usize>,
    /// In gorg's own `back_length` an empty cell means no difference. Elsewhere it means no way.
    is_own: bool,
}

/// Those of one row, of which at least one is given.
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    /// There and back. One that is not given is the other.
    pub values: [f64; 2],
    /// The directions that a negative length does not bar.
    open: Ways,
    /// Those that have a length, if the columns tell directions.
    given: Option<Ways>,
}

impl LengthColumns {
    pub fn of(header: &[String], there: usize) -> Self {
        Self { there, back: opposite_of(header, there), is_own: false }
    }

    /// The same, but the column with the role `back_length` comes first.
    pub fn find(header: &[String], there: usize, options: &ReadOptions) -> Checked<Self> {
        Ok(match BACK_LENGTH.column(header, &options.columns, Match::Listed)? {
            None if BACK_LENGTH.named(&options.columns).is_none() => Self::of(header, there),
            back => Self { there, back, is_own: true },
        })
    }

    pub fn used(self) -> impl Iterator<Item = usize> {
        [self.there].into_iter().chain(self.back)
    }

    pub fn are_filled(self, row: &impl Cells) -> bool {
        row.has(self.there) || (!self.is_own && row.filled(self.back).is_some())
    }

    /// It is an error if the row has none.
    pub fn read(self, row: &impl Cells, what: &str) -> Result<Lengths> {
        if self.back.is_none() || !self.are_filled(row) {
            return row.amount(self.there, what).map(Lengths::both);
        }
        let number = |column| row.filled(column).map(|column| row.signed_amount(column, what)).transpose();
        let cells = [number(Some(self.there))?, number(self.back)?];
        let [there, back] = cells.map(|cell| cell.filter(|&length| length >= 0.0));
        Ok(Lengths {
            values: [there.or(back), back.or(there)].map(Option::unwrap_or_default),
            open: cells.map(|cell| cell.is_none_or(|length| length >= 0.0)),
            given: (!self.is_own || cells[1].is_some()).then(|| cells.map(|cell| cell.is_some())),
        })
    }
}

impl Lengths {
    pub fn both(length: f64) -> Self {
        Self { values: [length; 2], open: BOTH, given: None }
    }

    pub fn times(self, share: f64) -> Self {
        Self { values: self.values.map(|length| share * length), ..self }
    }

    /// The directions that are left of those that the other columns have `marked`.
    pub(super) fn ways(self, marked: Option<Ways>) -> Option<Ways> {
        marked.or(self.given).map(|ways| [ways[0] && self.open[0], ways[1] && self.open[1]])
    }
}
