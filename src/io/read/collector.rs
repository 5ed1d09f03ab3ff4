//! What the readers of all formats share: known stops, limits, and notices.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::folder::{file_name, is_workbook};
use super::lookalikes::{doubtful_ids, suggestion};
use super::options::ReadOptions;
use super::purpose::Purpose;
use super::workbook;
use crate::io::escape::quoted;
use crate::io::foreign;
use crate::io::table::Cells;
use crate::io::table::TableRow;
use crate::io::table::columns::{FALLBACK, plain};
use crate::io::text::{CodePage, TextFile};
use crate::model::directions::Stated;
use crate::model::geography::Metric;
use crate::model::limits::{MAX_LINKS, MAX_PAIRS, MAX_STOPS, at_most};
use crate::model::option_names::option;
use crate::model::{Error, Instance, InstanceBuilder, Link, Position, Result};

const WITHOUT_IDS: &str =
    "give the trips' places in the columns from_lon, from_lat, to_lon and to_lat, or add a layer of stops or of zones";

/// An error that the caller places in its file.
pub(crate) type Checked<T> = std::result::Result<T, String>;

/// What a second row for the same origin and destination means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Repeats {
    AddUp,
    Replace,
}

/// Where a list of stops has what.
#[derive(Clone, Copy)]
pub(crate) struct StopColumns {
    pub id: usize,
    pub name: Option<usize>,
    pub place: Option<[usize; 2]>,
    pub pass_through: Option<usize>,
}

/// Whether the stop in `row` is a zone's centroid, by GMNS's `node_type` or AequilibraE's `is_centroid`.
pub(crate) fn is_centroid(row: &impl Cells, header: &[String], column: Option<usize>) -> bool {
    row.filled(column).is_some_and(|column| match plain(&header[column]).as_str() {
        "iscentroid" => row.flag(column, "is_centroid").unwrap_or(false),
        _ => row.content(column).eq_ignore_ascii_case("centroid"),
    })
}

/// An instance while its files are read.
pub(crate) struct Collector<'a> {
    pub builder: InstanceBuilder,
    pub options: &'a ReadOptions,
    /// The file that lists all stops, once there is one.
    pub stops_file: Option<String>,
    /// The code page that was guessed for the first file which is no Unicode. The others are too short to tell better.
    guessed: Option<CodePage>,
    /// The file whose rows have named stops, and the line that first names each.
    naming_file: String,
    first_lines: Vec<usize>,
    /// Origin, destination, demand and fallback.
    trips: Vec<(u32, u32, f64, f64)>,
    pub has_column_of_fallbacks: bool,
    /// Whether many trips may share their stops, as those between places do.
    pub expects_repeats: bool,
    /// Whether gorg has made up all ids, so that no demand can name one.
    pub stops_have_places_as_ids: bool,
    /// Whether each place of the demand gets a stop of its own, and does not go to one of the network.
    pub places_become_stops: bool,
    /// Texts that name no single stop, each with the reason.
    pub refused_ids: HashMap<String, String>,
    /// The id of a stop that gorg makes up at a place.
    pub id_of_place: fn(Position, Metric) -> String,
    /// If the network is a map: per feature, whether nobody gets onto its line from beside it.
    pub denies_access: Option<Vec<bool>>,
}

/// It is finer than the tolerance of joining, so that only stops on different levels would share one.
fn id_of_place(at: Position, metric: Metric) -> String {
    let unit = if matches!(metric, Metric::Degrees | Metric::Grads) { 1e8 } else { 1e3 };
    let rounded = |value: f64| (value * unit).round() / unit + 0.0;
    format!("{} {}", rounded(at.x), rounded(at.y))
}

impl<'a> Collector<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        let mut builder = Instance::builder();
        if options.directed {
            builder.keep_directions();
        } else if options.two_way {
            builder.ignore_directions();
        }
        options.keep_links.iter().for_each(|id| _ = builder.keep_link(id));
        Self {
            builder,
            options,
            stops_file: None,
            guessed: None,
            naming_file: String::new(),
            first_lines: Vec::new(),
            trips: Vec::new(),
            has_column_of_fallbacks: false,
            expects_repeats: false,
            stops_have_places_as_ids: false,
            places_become_stops: false,
            refused_ids: HashMap::new(),
            id_of_place,
            denies_access: None,
        }
    }

    pub fn notice(&mut self, text: String) {
        self.builder.instance.notices.push(text);
    }

    pub fn open(&mut self, path: &Path) -> Result<TextFile> {
        self.open_in(path, None)
    }

    /// The same for a file that may have `declared` its code page.
    pub fn open_in(&mut self, path: &Path, declared: Option<CodePage>) -> Result<TextFile> {
        let file = TextFile::open(path, self.options.encoding.or(declared).or(self.guessed))?;
        file.guessed.into_iter().for_each(|page| self.note_guess(path, page));
        Ok(file)
    }

    /// The code page of the file at `path`, whose `bytes` are no Unicode.
    pub fn guess_code_page(&mut self, path: &Path, bytes: &[u8]) -> CodePage {
        self.guessed.unwrap_or_else(|| {
            let page = CodePage::guess(bytes);
            self.note_guess(path, page);
            page
        })
    }

    fn note_guess(&mut self, path: &Path, page: CodePage) {
        self.guessed = Some(page);
        let (file, page) = (file_name(path), page.0.name());
        self.notice(format!("{file} is not UTF-8 and was read as {page}; {} names another", option("encoding")));
    }

    /// Opens a table in a text file, or the sheet of a workbook that has that `purpose`.
    pub fn open_table(&mut self, path: &Path, purpose: Purpose) -> Result<TextFile> {
        let file = if is_workbook(path) { workbook::read(path, purpose, self.options)? } else { self.open(path)? };
        match foreign::text_format(&file.text) {
            Some(format) => Err(file.error(format!("this is {format}"))),
            None => Ok(file),
        }
    }

    /// A column of costs under an unknown header must not vanish in silence.
    pub fn notice_unused(&mut self, file: &str, header: &[String], is_used: impl Fn(usize) -> bool) {
        let unused = header.iter().enumerate().filter(|&(column, header)| !header.is_empty() && !is_used(column));
        let unused: Vec<_> = unused.take(20).map(|(_, header)| quoted(header)).collect();
        if !unused.is_empty() {
            self.notice(format!(
                "{file}: ignored the column(s) {}; {} gives one a role",
                unused.join(", "),
                option("columns")
            ));
        }
    }

    /// A notice about `lines` of `file`, unless there are none.
    pub fn notice_at(&mut self, file: &TextFile, lines: &[usize], text: &str) {
        if !lines.is_empty() {
            self.notice(format!("{}: {text}", file.place(lines)));
        }
    }

    pub fn stop_ids(&self) -> HashSet<String> {
        self.builder.instance.stops.iter().map(|stop| stop.id.clone()).collect()
    }

    /// Adds the stop in `row` of a list of stops.
    pub fn list_stop(
        &mut self,
        row: &TableRow,
        StopColumns { id, name, place, pass_through }: StopColumns,
        is_centroid: bool,
    ) -> Result<usize> {
        let id = row.id(id, "stop id")?;
        let name = row.optional_text(name, "name")?.filter(|&name| name != id);
        let position = match place.filter(|place| place.iter().all(|&column| row.filled(Some(column)).is_some())) {
            Some([x, y]) => Some(Position { x: row.number(x, "coordinate")?, y: row.number(y, "coordinate")? }),
            None => None,
        };
        let pass_through = self.may_pass(row, pass_through, is_centroid)?;
        if let Some(earlier) = self.builder.find(id).map(|index| &self.builder.instance.stops[index])
            && (earlier.name.as_deref(), earlier.position, earlier.pass_through) != (name, position, pass_through)
        {
            return Err(row.error(format!("the stop {} is listed twice, differently; keep one row", quoted(id))));
        }
        let stop = self.stop_in(row, id)?;
        self.builder.stop(id, name, position);
        if !pass_through {
            self.builder.close_stop(id);
        }
        Ok(stop)
    }

    /// Whether routes may pass the stop in `row`. They pass no centroid, unless the column `pass_through` or the user says so.
    pub fn may_pass(&self, row: &impl Cells, pass_through: Option<usize>, is_centroid: bool) -> Result<bool> {
        let by_default = !is_centroid || self.options.through_zones;
        row.filled(pass_through).map_or(Ok(by_default), |column| row.flag(column, "pass_through"))
    }

    /// The stop `id` of `row`, which is added if new.
    fn stop_in(&mut self, row: &TableRow, id: &str) -> Result<usize> {
        let stop = self.any_stop(id).map_err(|reason| row.error(reason))?;
        if self.first_lines.is_empty() {
            self.naming_file = row.file().name().into_owned();
        }
        if stop == self.first_lines.len() {
            self.first_lines.push(row.line);
        }
        Ok(stop)
    }

    /// The stop `id`, which is added if new.
    pub fn any_stop(&mut self, id: &str) -> Checked<usize> {
        let stop = self.builder.intern(id);
        at_most(stop + 1, MAX_STOPS, "stops").map(|()| stop)
    }

    /// Adds a stop whose id is its place.
    pub fn stop_at(&mut self, at: Position, metric: Metric) -> Checked<usize> {
        self.new_stop((self.id_of_place)(at, metric), at)
    }

    /// Adds a stop with this `id`, or with one like it if that is taken.
    pub fn new_stop(&mut self, mut id: String, at: Position) -> Checked<usize> {
        let count = self.builder.instance.stops.len();
        while self.any_stop(&id)? < count {
            id.push('\'');
        }
        self.builder.instance.stops[count].position = Some(at);
        Ok(count)
    }

    /// The stop `id`, which must exist.
    pub fn known_stop(&self, id: &str) -> Checked<usize> {
        self.builder.find(id).ok_or_else(|| {
            if let Some(reason) = self.refused_ids.get(id) {
                return reason.clone();
            }
            if self.stops_have_places_as_ids {
                return format!("the map has no stop {}, since its lines name none; {WITHOUT_IDS}", quoted(id));
            }
            let place = self.stops_file.as_ref().map_or("is on no link".to_owned(), |file| format!("is not in {file}"));
            let is_garbled = self.guessed.is_some() && !id.is_ascii();
            let hint = if is_garbled {
                format!(" (if a code page garbled it, name the right one with {})", option("encoding"))
            } else {
                String::new()
            };
            format!("the stop {} {place}{hint}{}", quoted(id), suggestion(&self.builder.instance.stops, id))
        })
    }

    /// The end of a link in `row`. It must be listed if there is a list of stops.
    pub fn link_end(&mut self, row: &TableRow, column: usize) -> Result<usize> {
        let id = row.id(column, "stop")?;
        match self.stops_file {
            Some(_) => self.known_stop(id).map_err(|reason| row.error(reason)),
            None => self.stop_in(row, id),
        }
    }

    /// The same for a link that is no row of a table.
    pub fn end_of_link(&mut self, id: &str) -> Checked<usize> {
        if self.stops_file.is_some() { self.known_stop(id) } else { self.any_stop(id) }
    }

    /// Adds a link that gorg makes up, and that is two-way.
    pub fn link(&mut self, link: Link) -> Checked<()> {
        self.row(link, Stated::Undirected)
    }

    /// Adds a link of the file, with what its row says of its direction.
    pub fn row(&mut self, link: Link, stated: Stated) -> Checked<()> {
        // Links and pairs may be listed in both directions.
        at_most(self.builder.instance.links.len() / 2 + 1, MAX_LINKS, "links")?;
        self.builder.instance.links.try_reserve(1).map_err(|_| "the links do not fit in the memory available")?;
        self.builder.push_row(link, stated);
        Ok(())
    }

    pub fn trip(&mut self, from: usize, to: usize, amount: f64) -> Checked<()> {
        self.trip_with_fallback(from, to, amount, f64::INFINITY)
    }

    pub fn trip_with_fallback(&mut self, from: usize, to: usize, amount: f64, fallback: f64) -> Checked<()> {
        at_most(self.trips.len() / 2 + 1, MAX_PAIRS, "pairs with demand")?;
        self.trips.try_reserve(1).map_err(|_| "the demand does not fit in the memory available")?;
        self.trips.push((from as u32, to as u32, amount, fallback));
        Ok(())
    }

    /// The origin, destination and demand of each trip so far.
    pub fn trips(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.trips.iter().map(|&(from, to, amount, _)| (from as usize, to as usize, amount))
    }

    /// Takes over the notices of `other`, and returns its trips with their fallbacks.
    pub fn take_trips_of(&mut self, other: Self) -> Vec<(u32, u32, f64, f64)> {
        self.has_column_of_fallbacks = other.has_column_of_fallbacks;
        self.builder.instance.notices.extend(other.builder.instance.notices);
        other.trips
    }

    pub fn finish(mut self, repeats: Repeats) -> Result<Instance> {
        if let Some(header) =
            FALLBACK.named(&self.options.columns).filter(|_| !self.has_column_of_fallbacks && !self.trips.is_empty())
        {
            let remedy = format!("list one pair in each row of a CSV file, or give {}", option("fallback"));
            return Err(Error::invalid(format!(
                "the demand is no table that could have the column {}; {remedy}",
                quoted(header)
            )));
        }
        let mut trips = std::mem::take(&mut self.trips);
        trips.sort_by_key(|&(from, to, ..)| (from, to));
        let mut repeated = 0;
        for rows in trips.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            repeated += rows.len() - 1;
            for &(from, to, amount, fallback) in
                if repeats == Repeats::Replace { &rows[rows.len() - 1..] } else { rows }
            {
                self.builder.push_demand_with_fallback(from as usize, to as usize, amount, fallback);
            }
        }
        drop(trips);
        if repeated > 0 && !self.expects_repeats {
            let effect = if repeats == Repeats::Replace { "the last one counts, as in LinTim" } else { "they add up" };
            self.notice(format!("{repeated} demand row(s) repeat an origin and destination; {effect}"));
        }
        let instance = &mut self.builder.instance;
        if instance.timetable.is_none() {
            instance.notices.extend(doubtful_ids(&instance.stops, &self.naming_file, &self.first_lines));
            if self.stops_file.is_some() {
                self.notice_unlinked();
            }
        }
        self.builder.build()
    }

    /// Decides the directions of the links so far, which [`Collector::finish`] would do too.
    pub fn settle_directions(&mut self) {
        self.builder.directions.settle(&mut self.builder.instance);
    }

    /// A row of remarks in a list of stops looks like one more stop.
    fn notice_unlinked(&mut self) {
        let Instance { stops, links, .. } = &self.builder.instance;
        let mut is_linked = vec![false; stops.len()];
        for link in links {
            is_linked[link.from] = true;
            is_linked[link.to] = true;
        }
        if let Some(first) = is_linked.iter().position(|&linked| !linked) {
            let count = is_linked.iter().filter(|&&linked| !linked).count();
            self.notice(format!("{count} stop(s) are on no link, such as {}", quoted(&stops[first].id)));
        }
    }
}
