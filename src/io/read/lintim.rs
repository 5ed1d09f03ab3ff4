//! LinTim data sets: `Stop.giv`, `Edge.giv` and `OD.giv` in a folder `basis`.

use std::collections::HashSet;
use std::path::Path;

use super::collector::{Collector, Repeats, StopColumns};
use super::folder::{Files, Folder};
use super::lintim_config::Config;
use super::native;
use super::options::{LengthFrom, ReadOptions};
use crate::io::escape::quoted;
use crate::io::files;
use crate::io::table::Cells;
use crate::io::table::{Table, TableRow};
use crate::io::text::TextFile;
use crate::model::directions::Stated;
use crate::model::option_names::option_set_to;
use crate::model::{Error, Instance, Link, Position, Result};

/// The files of the data set, if `folder` is one or is the `basis` of one.
pub(crate) fn locate(folder: &Folder) -> Result<Option<(Config, Files)>> {
    let inner = folder.path.join("basis");
    let is_data_set = files::is_folder(&inner);
    let basis = if is_data_set { &Folder::list(&inner)? } else { folder };
    if !is_data_set && basis.named("Edge.giv").is_none() {
        return Ok(None);
    }
    let config = basis.named("Config.cnf").map_or(Ok(Config::default()), |path| Config::read(&path))?;
    let file = |key: &str, usual: &str| match config.text(key) {
        Some(path) if path != format!("basis/{usual}") => {
            Some(if is_data_set { folder.path.join(path) } else { folder.path.join("..").join(path) })
        }
        _ => basis.named(usual),
    };
    let links = file("default_edges_file", "Edge.giv").unwrap_or_else(|| basis.path.join("Edge.giv"));
    let files = Files {
        demand: file("default_od_file", "OD.giv"),
        stops: file("default_stops_file", "Stop.giv"),
        lon_lat: file("default_stops_coordinates_file", "Stop.giv.geo").filter(|path| files::is_file(path)),
        settings: config.files.clone(),
        ..Files::of_links(links)
    };
    Ok(Some((config, files)))
}

/// Lengths stay in the unit of `Edge.giv`: a conversion factor would change no design, only every figure.
pub(crate) fn read(mut collector: Collector, files: &Files, config: &Config) -> Result<Instance> {
    if collector.options.length_from == LengthFrom::Time {
        return Err(Error::in_file(
            &files.links,
            format!("LinTim gives only bounds on times; leave out {}", option_set_to("length_from", "time")),
        ));
    }
    let undirected = config.value("ptn_is_undirected", "true or false", |text| text.to_lowercase().parse().ok())?;
    let stated = if undirected == Some(false) { Stated::Nothing } else { Stated::Undirected };
    if stated == Stated::Nothing {
        collector.builder.directed();
    }
    let positive = |text: &str| text.parse::<f64>().ok().filter(|&number| number > 0.0 && number.is_finite());
    collector.builder.instance.vehicle_capacity =
        config.value("gen_passengers_per_vehicle", "a positive number", positive)?;
    // The period is only shown, so a fault in it is no obstacle.
    let number = |key: &str| config.text(key).and_then(positive);
    collector.builder.instance.period_minutes =
        number("period_length").map(|length| length / number("time_units_per_minute").unwrap_or(1.0));
    collector.builder.instance.lintim_settings = config.local_settings();

    if let Some(path) = &files.stops {
        read_rows(&mut collector, path, 5, &[3, 4], |collector, row| {
            check_ids(row, 1)?;
            let name = row.filled(Some(2)).or(Some(1));
            collector
                .list_stop(row, StopColumns { id: 0, name, place: Some([3, 4]), pass_through: None }, false)
                .map(drop)
        })?;
        collector.stops_file = path.file_name().map(|name| name.to_string_lossy().into_owned());
    }
    let mut ids = HashSet::new();
    read_rows(&mut collector, &files.links, 6, &[3], |collector, row| {
        check_ids(row, 3)?;
        let id = row.cell(0).to_owned();
        if !ids.insert(id.clone()) {
            return Err(row.error(format!("the edge id {id} is used twice; give each edge its own")));
        }
        let from = collector.link_end(row, 1)?;
        let to = collector.link_end(row, 2)?;
        let length = row.amount(3, "length")?;
        collector
            .row(Link { from, to, id: Some(id), ..Link::of_length(length) }, stated)
            .map_err(|reason| row.error(reason))
    })?;
    // Only GeoJSON needs this file, so a fault in it is no obstacle.
    if let Some(Err(error)) = files.lon_lat.as_ref().map(|path| read_lon_lat(&mut collector, path)) {
        collector.notice(format!("ignored the longitudes and latitudes: {error}"));
    }
    match &files.demand {
        Some(path)
            if native::reads(path) || (collector.options.demand_file.is_some() && files::extension(path) != "giv") =>
        {
            native::read_demand(&mut collector, files)?;
            return collector.finish(Repeats::AddUp);
        }
        Some(path) => read_rows(&mut collector, path, 3, &[2], read_trip)?,
        None => {}
    }
    collector.finish(Repeats::Replace)
}

/// Full tables list zeros even for stops that are not in the network, which is harmless.
fn read_trip(collector: &mut Collector, row: &TableRow) -> Result<()> {
    check_ids(row, 2)?;
    let amount = row.amount(2, "demand")?;
    let [from, to] = [0, 1].map(|column| row.cell(column));
    if amount == 0.0 && (collector.builder.find(from).is_none() || collector.builder.find(to).is_none()) {
        return Ok(());
    }
    let ends = collector.known_stop(from).and_then(|from| Ok((from, collector.known_stop(to)?)));
    ends.and_then(|(from, to)| collector.trip(from, to, amount)).map_err(|reason| row.error(reason))
}

/// Reads `Stop.giv.geo`. The positions of `Stop.giv` stay, since LinTim's distances are measured between them.
fn read_lon_lat(collector: &mut Collector, path: &Path) -> Result<()> {
    let mut places = vec![None; collector.builder.instance.stops.len()];
    read_rows(collector, path, 3, &[1, 2], |collector, row| {
        check_ids(row, 1)?;
        let place = Position { y: row.number(1, "latitude")?, x: row.number(2, "longitude")? };
        if place.y.abs() > 90.0 || place.x.abs() > 180.0 {
            return Err(
                row.error("this is no place on earth; give the id, the latitude and the longitude, not swapped")
            );
        }
        if let Some(stop) = collector.builder.find(row.cell(0)) {
            places[stop] = Some(place);
        }
        Ok(())
    })?;
    let instance = &mut collector.builder.instance;
    if instance.stops.iter().any(|stop| stop.position.is_some()) {
        instance.lon_lat = places;
    } else {
        instance.stops.iter_mut().zip(places).for_each(|(stop, place)| stop.position = place);
        instance.geographic = instance.lies_on_earth();
    }
    Ok(())
}

/// Visits the rows of a file of `width` columns, of which those in `numeric` hold real numbers.
fn read_rows(
    collector: &mut Collector,
    path: &Path,
    width: usize,
    numeric: &[usize],
    mut visit: impl FnMut(&mut Collector, &TableRow) -> Result<()>,
) -> Result<()> {
    let file = without_comments(collector.open(path)?);
    let mut table = Table::positional(&file, width)?;
    table.expect_numbers(numeric.iter().copied(), collector.options.decimal);
    table.for_each_row(|row| visit(collector, row))
}

/// A LinTim file without its comments, for [`Table::positional`].
pub(crate) fn open_lintim_file(path: &Path, options: &ReadOptions) -> Result<TextFile> {
    TextFile::open(path, options.encoding).map(without_comments)
}

/// `#` starts a comment anywhere. A spreadsheet may have put a quote before it.
fn without_comments(mut file: TextFile) -> TextFile {
    let rows = file.text.lines().map(|line| line.split_once('#').map_or(line, |(row, _)| row.trim_end_matches('"')));
    file.text = rows.flat_map(|row| [row, "\n"]).collect();
    file
}

/// Columns go by position, so anything but whole numbers in the first `count` shows that they are out of place.
fn check_ids(row: &TableRow, count: usize) -> Result<()> {
    (0..count).try_for_each(|column| match row.text(column, "id")? {
        id if id.parse::<i64>().is_ok() => Ok(()),
        id => Err(row.error(format!(
            "the id {} in column {} is no whole number; keep LinTim's order of columns",
            quoted(id),
            column + 1
        ))),
    })
}
