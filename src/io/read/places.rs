//! Recognises a table of demand that names places and not stops.

use crate::io::table::Table;
use crate::io::table::columns::{Match, NamedColumn, PLACES_IN_DEGREES, PLACES_IN_PLANE};
use crate::io::text::TextFile;
use crate::model::Result;

pub(crate) struct PlaceColumns {
    /// The x and y of the origin, and those of the destination.
    pub columns: [usize; 4],
    /// Whether they are WGS 84, and not in the network's own system.
    pub are_degrees: bool,
}

impl PlaceColumns {
    pub fn in_header(header: &[String], named: &[NamedColumn]) -> Option<Self> {
        let mut kinds = [(&PLACES_IN_DEGREES, true), (&PLACES_IN_PLANE, false)];
        kinds.sort_by_key(|(roles, _)| roles.iter().all(|role| role.named(named).is_none()));
        kinds.into_iter().find_map(|(roles, are_degrees)| {
            let [a, b, c, d] = roles.each_ref().map(|role| role.column(header, named, Match::Listed).ok().flatten());
            Some(Self { columns: [a?, b?, c?, d?], are_degrees })
        })
    }

    pub fn in_file<'a>(file: &'a TextFile, named: &[NamedColumn]) -> Result<(Table<'a>, Self)> {
        let with = |roles: &[_; 4]| Table::with_listed_header(file, &roles.each_ref(), named);
        let is_plane = PLACES_IN_PLANE.iter().any(|role| role.named(named).is_some());
        let table = if is_plane {
            with(&PLACES_IN_PLANE)
        } else {
            with(&PLACES_IN_DEGREES).or_else(|error| with(&PLACES_IN_PLANE).or(Err(error)))
        }?;
        match Self::in_header(&table.header, named) {
            Some(columns) => Ok((table, columns)),
            None => Err(table.header_error(format!(
                "several columns could be one coordinate; choose with {}",
                PLACES_IN_DEGREES[0].option()
            ))),
        }
    }

    /// Whether the user has named any of these columns.
    pub fn are_named(named: &[NamedColumn]) -> bool {
        PLACES_IN_DEGREES.iter().chain(&PLACES_IN_PLANE).any(|role| role.named(named).is_some())
    }
}
