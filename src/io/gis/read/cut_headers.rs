//! Gives the columns of a shapefile their headers back, which the format has cut to ten bytes.

use crate::io::escape::quoted;
use crate::io::read::collector::Checked;
use crate::io::read::options::{LengthFrom, ReadOptions};
use crate::io::table::columns::{COST, LENGTH, Match, PROJECT, TIME};
use crate::model::option_names::option_set_to;

const KEPT_BYTES: usize = 10;

/// The longer headers that have a role, and whose beginning means nothing else.
const HEADERS: &str = "build_together building_cost project_name travel_time running_time distance_km distance_ab \
    distance_ba back_length reverse_length reverse_cost allowed_uses street_name from_station source_node target_node \
    source_stop target_stop origin_node origin_stop origin_zone start_station end_station destination station_name \
    pass_through is_centroid";

/// These begin like `construction_year` and `free_flow_speed`.
const DOUBTFUL_HEADERS: [&str; 2] = ["construction_cost", "free_flow_time"];

/// Restores the headers among `columns` that gorg knows or the user has named. `has_numbers` tells that of a column.
///
/// It is an error if a column that would change the problem may as well be another.
pub(super) fn restore(
    columns: &mut [String],
    options: &ReadOptions,
    has_numbers: impl Fn(usize) -> bool,
) -> Checked<()> {
    let named = || options.columns.iter().map(|column| &column.header).chain(&options.resources).map(String::as_str);
    let cut = columns.to_vec();
    let mut doubts = Vec::new();
    for (index, column) in cut.iter().enumerate().filter(|(_, column)| !named().any(|header| header == *column)) {
        // GDAL numbers the later ones of several columns that begin alike.
        let is_twin = |other: &String| column.get(..KEPT_BYTES - 2).is_some_and(|start| *other == format!("{start}_1"));
        let is_cut_from =
            |header: &&str| [(*header).to_owned(), header.replace('_', "")].iter().any(|header| is_cut(column, header));
        let known = named().chain(HEADERS.split_whitespace()).find(is_cut_from);
        match known.or(DOUBTFUL_HEADERS.into_iter().find(is_cut_from).filter(|_| has_numbers(index))) {
            Some(header) if known.is_some() && !cut.iter().any(is_twin) => header.clone_into(&mut columns[index]),
            Some(header) => doubts.push((index, header)),
            None => {}
        }
    }
    let length = if options.length_from == LengthFrom::Time { &TIME } else { &LENGTH };
    for (index, header) in doubts {
        let mut trial = columns.to_vec();
        header.clone_into(&mut trial[index]);
        let mut roles = [&COST, &PROJECT, length].into_iter();
        if let Some(role) = roles.find(|role| role.claimants(&trial, &options.columns, Match::Listed).contains(&index))
        {
            let choice = |header: &str| option_set_to("columns", format!("{}={header}", role.name));
            return Err(format!(
                "a shapefile cuts headers to ten characters, so {} may be {} or another; give {}, or {} to ignore it",
                quoted(&cut[index]),
                quoted(header),
                choice(&cut[index]),
                choice("")
            ));
        }
    }
    Ok(())
}

fn is_cut(column: &str, header: &str) -> bool {
    header.len() > KEPT_BYTES
        && column.eq_ignore_ascii_case(header[..header.floor_char_boundary(KEPT_BYTES)].trim_end())
}
